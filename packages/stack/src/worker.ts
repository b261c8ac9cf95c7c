export * from './masters/tasks.ts';
