export { default } from './tooling/config/knip.js';
