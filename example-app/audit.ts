import type { RequestHandler } from 'express';
import type { AuditEntry, Vip } from 'passport-symantec-vip';
import { accountOf, accounts } from './accounts';

const KEPT = 1000;
const QUARTER_MS = 92 * 24 * 60 * 60 * 1000;

/** Stands in for a table that nobody can change. The newest comes first. */
const trail: (AuditEntry & { refused?: string })[] = [];

/** The option `audit`. A real bank awaits its database here, so that no action goes unrecorded. */
export function writeToTrail(entry: (typeof trail)[number]): void {
  trail.unshift(entry);
  trail.splice(KEPT);
}

/** An auditor's three questions on one page: who has not enrolled, what expires, and what agents did. */
export function auditPage(vip: Vip): RequestHandler {
  vip.on('action_refused', ({ action, actor, userId, error, ip, at }) =>
    writeToTrail({ action, actor, userId, refused: error, ip, at }),
  );

  return async (req, res) => {
    const { id, isAgent } = accountOf(req.user);
    if (!isAgent) {
      res.status(403).render('message', { title: 'Audit', text: 'This page is for staff.' });
      return;
    }

    const notEnrolled = new Set(accounts.keys());
    const expiring = [];
    for await (const { userId, factors } of vip.admin.as(id, { ip: req.ip }).list()) {
      if (factors.some(({ type }) => type !== 'signer')) notEnrolled.delete(userId);
      for (const { label, expiresAt } of factors) {
        if (expiresAt && expiresAt.getTime() < Date.now() + QUARTER_MS)
          expiring.push({ userId, label, expiresAt });
      }
    }
    const byAgent = new Map<string, typeof trail>();
    for (const entry of trail) {
      if (entry.actor !== undefined) byAgent.set(entry.actor, [...(byAgent.get(entry.actor) ?? []), entry]);
    }
    res.render('audit', { notEnrolled, expiring, byAgent });
  };
}
