import type { Account } from '../service/account';

export type Form = Partial<Record<string, string>>;

/** What a form did: its answer in JSON, and the sentence that the page shows. */
export interface Result {
  notice: string;
  id?: string;
  response?: string;
  code?: string;
}

/** What each path does with a form. An action throws an error whose message is fit to show. */
export type Actions = Partial<Record<string, (form: Form, account: Account) => Result>>;
