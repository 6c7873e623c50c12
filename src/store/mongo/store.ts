import { aNamePrefix, checkStoreOptions } from '../options';
import { SWEEP_OPTIONS } from '../sweeper';
import type { Stores } from '../stores';
import { MongoChallengeStore } from './challenge-store';
import { sourceFor } from './driver';
import { MongoEnrollmentStore } from './enrollment-store';
import type { MongoChallengeStoreOptions, MongoDatabase } from './options';

/** Both stores in one MongoDB database, for the option `store` of `createVip`. */
export function mongoStore(database: MongoDatabase, options: MongoChallengeStoreOptions = {}): Stores {
  // The classes check these too, but an error should name what the app has called.
  checkStoreOptions('mongoStore', options, { prefix: aNamePrefix, ...SWEEP_OPTIONS });
  sourceFor('mongoStore', database);
  return {
    challenges: new MongoChallengeStore(database, options),
    enrollments: new MongoEnrollmentStore(database, { prefix: options.prefix }),
  };
}
