export { MongoChallengeStore } from './store/mongo/challenge-store';
export { MongoEnrollmentStore } from './store/mongo/enrollment-store';
export { mongoStore } from './store/mongo/store';
export type { MongoChallengeStoreOptions, MongoDatabase, MongoStoreOptions } from './store/mongo/options';
