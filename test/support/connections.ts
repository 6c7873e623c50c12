import { Agent } from 'node:http';

const agents = new Map<string, Agent>();

/**
 * Lets every `Browser` reuse its connections to this origin, until the function that is returned is called.
 * The server must have a `keepAliveTimeout` of 0: if it closed an idle connection just as a request was sent on it,
 * that request would get ECONNRESET. Express also closes a connection when an error follows the reply, so this does
 * not suit a test that causes such an error and then goes straight on.
 */
export function keepConnectionsTo(origin: string): () => void {
  const agent = new Agent({ keepAlive: true });
  agents.set(origin, agent);
  return () => {
    if (agents.get(origin) === agent) agents.delete(origin);
    agent.destroy();
  };
}

/** Without an agent, each request has a connection of its own. */
export const agentFor = (origin: string) => agents.get(origin);
