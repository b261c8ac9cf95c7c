export { findRegistration, type Registration, type RegistrationOptions } from './frame/find-registration.ts';
export { Refusal, type RefusalCode } from './frame/verdicts.ts';
