import { createHash } from 'node:crypto';

export interface Script {
  source: string;
  sha: string;
}

/** How a compare-and-swap ended. A `late` write reached Redis after its deadline, and did nothing. */
export const Outcome = { lost: 0, won: 1, late: 2 } as const;

/** A receipt outlives the write's deadline, so a resent write finds it even if we misjudge Redis's clock. */
const RECEIPT_MARGIN_MS = 5000;

function script(source: string): Script {
  return { source, sha: createHash('sha1').update(source).digest('hex') };
}

/**
 * Makes `body` idempotent, and drops it after its deadline. Clients resend a command whose reply is lost, and a
 * stalled server runs its queued commands when it resumes.
 *
 * The last key is the receipt, an idempotency key that stores the outcome. The last argument is the deadline,
 * by Redis's clock. The reply is the outcome and Redis's time. `encode` writes null as '', and a value as '=value'.
 */
function write(body: string): Script {
  return script(`
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
local receipt, deadline = table.remove(KEYS), tonumber(table.remove(ARGV))

local function whole(number) return string.format('%.0f', number) end
local function decode(argument) return argument ~= '' and string.sub(argument, 2) end
local function run() ${body}
end

local outcome = redis.call('GET', receipt)
if not outcome then
  if now > deadline then return { ${Outcome.late}, now } end
  outcome = run() and '${Outcome.won}' or '${Outcome.lost}'
  redis.call('SET', receipt, outcome, 'PX', whole(deadline - now + ${RECEIPT_MARGIN_MS}))
end
return { tonumber(outcome), now }`);
}

export function encode(value: string | null): string {
  return value === null ? '' : `=${value}`;
}

/**
 * Refuses a replica, whose data may be stale, and works on a primary that takes no writes for the moment.
 * Where INFO is forbidden, deleting the key `absent`, which never exists, shows a replica by the error that it gets.
 */
const REFUSE_REPLICA = `
local reply = redis.pcall('INFO', 'replication')
if type(reply) ~= 'string' then reply = redis.pcall('DEL', absent) end
local text = type(reply) == 'table' and reply.err or tostring(reply)
if string.find(text, 'role:slave', 1, true) or string.find(text, 'READONLY', 1, true) then
  return redis.error_reply('READONLY this server is a replica; point the client at the primary')
end`;

/** Keys: the entries, then a key that never exists. */
export const READ = script(`
local absent = table.remove(KEYS)${REFUSE_REPLICA}
return redis.call('MGET', unpack(KEYS))`);

/** Arguments: the full names of keys on this server. As KEYS, or in one MGET, they would fail with CROSSSLOT. */
export const READ_PAGE = script(`
local absent = ARGV[1] .. '#'${REFUSE_REPLICA}
local values = {}
for i, name in ipairs(ARGV) do values[i] = redis.call('GET', name) end
return values`);

/** Shows a key as Redis sees it, behind whatever prefix the client adds. */
export const FULL_NAME = script('return KEYS[1]');

/** Keys: the entry. Arguments: expected, value. */
export const REPLACE = write(`
  if redis.call('GET', KEYS[1]) ~= decode(ARGV[1]) then return false end
  local value = decode(ARGV[2])
  if value then redis.call('SET', KEYS[1], value) else redis.call('DEL', KEYS[1]) end
  return true`);

/** Keys: the entries, then the group's index. Arguments: expected, value and lifetime for each entry. */
export const SWAP = write(`
  local index = table.remove(KEYS)
  for i, key in ipairs(KEYS) do
    if redis.call('GET', key) ~= decode(ARGV[3 * i - 2]) then return false end
  end
  for i, key in ipairs(KEYS) do
    local value, suffix = decode(ARGV[3 * i - 1]), string.sub(key, #index + 1)
    if value then
      local expiry = whole(now + ARGV[3 * i])
      redis.call('SET', key, value)
      redis.call('PEXPIREAT', key, expiry)
      redis.call('ZADD', index, expiry, suffix)
    else
      redis.call('DEL', key)
      redis.call('ZREM', index, suffix)
    end
  end
  redis.call('ZREMRANGEBYSCORE', index, '-inf', '(' .. whole(now))
  local latest = redis.call('ZRANGE', index, -1, -1, 'WITHSCORES')[2]
  if latest then redis.call('PEXPIREAT', index, whole(tonumber(latest))) end
  return true`);

/** Keys: the group's index. Its entries share its hash tag, so they are on this server. */
export const CLEAR = write(`
  for _, suffix in ipairs(redis.call('ZRANGE', KEYS[1], 0, -1)) do redis.call('DEL', KEYS[1] .. suffix) end
  redis.call('DEL', KEYS[1])
  return true`);
