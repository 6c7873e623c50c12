import { hash as hashOnce } from 'node:crypto';
import { randomId } from './secrets';

/**
 * A set of ids that keeps only a 64-bit hash of each, outside the heap: 16 MB for a million, however long they are.
 * The odds that it takes any two of a million ids for the same are 1 in 37 million.
 */
export class IdSet {
  size = 0;
  /** An open-addressing hash table, in which zero marks a free slot. */
  private slots = new BigUint64Array(1024);
  /** So that nobody can craft an id whose hash collides with another's. */
  private readonly salt = randomId();

  /** Returns whether the id is new. */
  add(id: string): boolean {
    const hash = this.hashOf(id);
    const slot = this.slotFor(hash);
    if (this.slots[slot] === hash) return false;
    this.slots[slot] = hash;
    if (++this.size > this.slots.length * 0.75) this.grow();
    return true;
  }

  has(id: string): boolean {
    return this.slots[this.slotFor(this.hashOf(id))] !== 0n;
  }

  private hashOf(id: string): bigint {
    // As JSON, since UTF-8 alone would merge lone surrogates.
    return BigInt(`0x${hashOnce('sha256', this.salt + JSON.stringify(id)).slice(0, 16)}`) || 1n;
  }

  /** The slot that holds the hash, or else the free one where it belongs. */
  private slotFor(hash: bigint): number {
    const { slots } = this;
    let slot = Number(hash % BigInt(slots.length));
    while (slots[slot] !== 0n && slots[slot] !== hash) slot = (slot + 1) % slots.length;
    return slot;
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new BigUint64Array(old.length * 2);
    for (const hash of old) if (hash !== 0n) this.slots[this.slotFor(hash)] = hash;
  }
}
