import type { UserState } from '../directory-types';
import type { Account } from '../service/account';
import { credentialTypeOf } from '../service/binding';
import type { User } from '../service/user';
import type { Actions, Form } from './action';

function userIn({ user = '' }: Form, { directory }: Account): User {
  const found = directory.findUser(user);
  if (!found) throw new Error('There is no such user.');
  return found;
}

/** A form names a credential as `TYPE:id`. For a token, the ID alone will do. */
function credentialIn({ credential = '' }: Form): { id: string; type: string } {
  const [, type = 'STANDARD_OTP', id = credential] = /^(\w+):(.*)$/.exec(credential) ?? [];
  return { id, type };
}

/** What an administrator does in VIP Manager. */
export const USER_ACTIONS: Actions = {
  '/users'({ user = '' }, { directory }) {
    const { id } = directory.addUser({ id: user.trim() });
    return { id, notice: `Made the user ${id}.` };
  },
  '/user-state'(form, account) {
    const user = userIn(form, account);
    user.state = form.state as UserState;
    return { notice: `${user.id} is ${user.state} now.` };
  },
  '/bind'(form, account) {
    const user = userIn(form, account);
    const { id, type } = credentialIn(form);
    const credential = form.credential
      ? account.credentials.find((each) => each.id === id && credentialTypeOf(each) === type)
      : account.addToken({});
    if (!credential) throw new Error('There is no such credential.');
    user.bind(credential);
    return { id: credential.id, notice: `Bound ${credential.id} to ${user.id}.` };
  },
  '/unbind'(form, account) {
    const user = userIn(form, account);
    const { id, type } = credentialIn(form);
    const binding = user.findBinding(id, type);
    if (!binding) throw new Error(`${user.id} has no such credential.`);
    user.unbind(binding.credential);
    return { notice: `Unbound ${id} from ${user.id}.` };
  },
  '/temporary-code'(form, account) {
    const user = userIn(form, account);
    const code = user.setTemporaryCode();
    return { code, notice: `The temporary code of ${user.id} is ${code}` };
  },
};
