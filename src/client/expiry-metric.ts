import { gauge } from '../support/telemetry';
import { DAY } from '../support/time';

interface Client {
  readonly certificateExpiresAt: Date;
}

/** Held weakly, so a client that the app drops without closing it can be collected. */
const openClients = new Set<WeakRef<Client>>();
const collected = new FinalizationRegistry<WeakRef<Client>>((ref) => openClients.delete(ref));

/** With several clients in one process, the certificate that expires first is the one to alert on. */
function fewestDaysLeft(): number | undefined {
  const expiries = [...openClients].flatMap((ref) => ref.deref()?.certificateExpiresAt.getTime() ?? []);
  return expiries.length === 0 ? undefined : (Math.min(...expiries) - Date.now()) / DAY;
}

/** Counts a client's certificate in the metric `vip.certificate.days_left`. Gives a function that stops that. */
export function reportExpiry(client: Client): () => void {
  const ref = new WeakRef(client);
  openClients.add(ref);
  collected.register(client, ref);
  gauge('vip.certificate.days_left', fewestDaysLeft);
  return () => void openClients.delete(ref);
}
