export * from './masters/tasks.ts';
export * from './combine/tasks.ts';
export * from './comet/tasks.ts';
export * from './lights/tasks.ts';
export * from './picture/tasks.ts';
export * from './drizzle/tasks.ts';
