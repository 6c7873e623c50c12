import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import request from 'supertest';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { views } from '../../src/cli/views';
import { FIXTURES, fixtureApp } from '../pages/fixtures';

const BUILT_IN_VIEWS = join(import.meta.dirname, '../../views');

const list = (folder: string) => readdirSync(folder, { recursive: true }).sort();

describe('the views command', () => {
  let folder: string;
  let output: string;

  beforeEach(() => {
    folder = mkdtempSync(join(tmpdir(), 'vip-views-'));
    output = '';
    for (const method of ['log', 'error'] as const) {
      vi.spyOn(console, method).mockImplementation((line) => (output += `${line}\n`));
    }
  });

  afterEach(() => {
    vi.restoreAllMocks();
    rmSync(folder, { recursive: true });
  });

  it('copies every view into a new folder, from which the pages come out the same', async () => {
    const target = join(folder, 'views', 'vip');
    expect(await views.run([target])).toBe(0);

    expect(list(target)).toEqual(list(BUILT_IN_VIEWS));
    const builtIn = await request(fixtureApp()).get('/factors');
    await request(fixtureApp(FIXTURES, { views: target }))
      .get('/factors')
      .expect(200, builtIn.text);
  });

  it('copies only the views that are named', async () => {
    await views.run([folder, 'layout', 'assets/vip.css']);
    expect(list(folder)).toEqual(['assets', join('assets', 'vip.css'), 'layout.ejs']);
  });

  it('overwrites a file only with --force', async () => {
    const layout = join(folder, 'layout.ejs');
    writeFileSync(layout, 'mine');

    await views.run([folder]);
    expect(readFileSync(layout, 'utf8')).toBe('mine');
    expect(output).toContain(`kept    ${layout}`);

    await views.run([folder, '--force']);
    expect(readFileSync(layout, 'utf8')).toContain('<!doctype html>');
  });

  it('copies nothing if a name is unknown, and lists the names', async () => {
    await expect(views.run([folder, 'layout', 'login'])).rejects.toThrow(/no view "login".*verify\.ejs/s);
    expect(list(folder)).toEqual([]);
  });

  it('asks for a folder', async () => {
    expect(await views.run([])).toBe(2);
    expect(output).toContain('Usage:');
  });
});
