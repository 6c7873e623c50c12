import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { wantedLanguages } from '../../src/express/http/context';
import { REASONS } from '../../src/flow/core/refusal';
import { createLanguages } from '../../src/i18n';
import { formsOf, placeholdersOf } from '../../src/i18n/catalog';
import { BUILT_IN } from '../../src/i18n/catalogs';
import { en } from '../../src/i18n/catalogs/en';

const LOCALES = ['en', 'es', 'fr', 'de', 'pt', 'ja', 'zh', 'ar'];
const languages = createLanguages();

describe.each(LOCALES)('the catalog for %s', (locale) => {
  const catalog = BUILT_IN.get(locale)!;

  it('has every text, with the same placeholders as in English', () => {
    for (const [key, english] of Object.entries(en)) {
      expect(catalog[key], key).toBeTypeOf(typeof english);
      expect(placeholdersOf(catalog[key]), key).toEqual(placeholdersOf(english));
      expect(formsOf(catalog[key]), key).not.toContain('');
    }
  });

  it('has the plural forms of its language', () => {
    const { pluralCategories } = new Intl.PluralRules(locale).resolvedOptions();
    for (const [key, message] of Object.entries(catalog)) {
      if (typeof message !== 'string')
        expect(Object.keys(message).sort(), key).toEqual(pluralCategories.sort());
    }
  });

  it('has a text for every refusal, and for no other', () => {
    const keys = Object.keys(catalog).filter((key) => key.startsWith('error.'));
    expect(keys.sort()).toEqual(REASONS.map((reason) => `error.${reason}`).sort());
  });

  it('leaves most of an SMS to the details, in plain ASCII', () => {
    const text = languages.choose(locale).t('sms.confirm', { details: 'To: A', code: '_OTP_' });
    expect(text).toMatch(/^To: A[ -~]{1,25}_OTP_$/);
  });
});

describe('choosing a language', () => {
  it.each([
    ['de', 'de'],
    ['DE-ch', 'de'],
    ['pt_BR', 'pt'],
    ['zh-Hans-CN', 'zh'],
    ['nl, fr;q=0.5, es;q=0.8', 'es'],
    ['en-GB,de;q=0.9', 'en'],
    ['de;q=0, ja;q=0.1', 'ja'],
    ['de;q=1.2.3, fr', 'fr'],
    ['*', 'en'],
    ['constructor,__proto__', 'en'],
    ['', 'en'],
    [undefined, 'en'],
  ])('reads %j as %s', (wanted, locale) => {
    expect(languages.choose(...wantedLanguages(wanted)).locale).toBe(locale);
  });

  it('gives a language for anything at all', () => {
    const wanted = fc.oneof(fc.string({ unit: 'binary', maxLength: 2000 }), fc.anything());
    const givesLanguage = (value: any) =>
      LOCALES.includes(languages.choose(...wantedLanguages(value)).locale);
    fc.assert(fc.property(wanted, givesLanguage), { seed: 1 });
  });

  it('writes only Arabic from right to left, and keeps a number in it in order', () => {
    expect(LOCALES.filter((locale) => languages.choose(locale).dir === 'rtl')).toEqual(['ar']);
    expect(languages.choose('ar').t('field.phone_help', { example: '+1 202' })).toContain(
      '\u2068+1 202\u2069',
    );
    for (const name of ['•••• 0100', 'م•••@example.com'])
      expect(languages.choose('ar').t('code.sent_sms', { name })).toContain(`\u2066${name}\u2069`);
  });
});

describe('explaining a refusal', () => {
  it.each([
    ['en', 1, 'You have 1 attempt left.'],
    ['en', 4, 'You have 4 attempts left.'],
    ['en', 0, 'use a new one.'],
    ['ar', 2, 'تبقّت لديك محاولتان.'],
    ['ja', 3, 'ください。あと3回試せます。'],
  ])('in %s, with %i attempts left, ends "%s"', (locale, attemptsLeft, ending) => {
    const message = languages.choose(locale).explain({ reason: 'invalid_code', attemptsLeft });
    expect(message.slice(-ending.length)).toBe(ending);
  });

  it.each([
    [1, '1 second'],
    [90, '90 seconds'],
    [60, '1 minute'],
    [121, '3 minutes'],
    [3600, '1 hour'],
    [3601, '61 minutes'],
    [80_000, '23 hours'],
  ])('gives a wait of %i seconds as %s', (retryAfter, wait) => {
    expect(languages.choose('en').explain({ reason: 'too_many_attempts', retryAfter })).toBe(
      `Too many wrong codes. You can try again in ${wait}.`,
    );
  });

  it('inserts values as they are', () => {
    expect(languages.choose('en').t('sms.confirm', { details: '{code} $&', code: '007' })).toBe(
      '{code} $&. Code to approve: 007',
    );
  });
});

describe('the option messages', () => {
  it('replaces one text in one language', () => {
    const custom = createLanguages({ de: { 'action.verify': 'Los' } });
    expect(custom.choose('de').t('action.verify')).toBe('Los');
    expect(custom.choose('de').t('action.cancel')).toBe('Abbrechen');
    expect(custom.choose('en').t('action.verify')).toBe('Verify');
    expect(createLanguages().choose('de').t('action.verify')).toBe('Bestätigen');
  });

  it('adds a language with its own plurals, whose gaps are wholly English', () => {
    const polish = createLanguages({
      en: { 'action.cancel': 'Back out' },
      pl: { 'limit.attempts': { few: '{count} próby', other: '{count} prób' } },
    }).choose('pl-PL');
    expect([3, 5].map((count) => polish.t('limit.attempts', { count }))).toEqual(['3 próby', '5 prób']);
    expect(polish.t('action.cancel')).toBe('Back out');
    expect(polish.explain({ reason: 'too_many_attempts', retryAfter: 120 })).toContain('again in 2 minutes');
  });

  it('lays a regional variant over its language', () => {
    const custom = createLanguages({ 'pt-pt': { 'action.save': 'Guardar' }, 'he-IL': {} });
    expect(custom.choose('pt-PT').t('action.save')).toBe('Guardar');
    expect(custom.choose('pt-PT').t('action.cancel')).toBe('Cancelar');
    expect(custom.choose('pt-BR').t('action.save')).toBe('Salvar');
    expect(custom.choose('he')).toMatchObject({ locale: 'he-IL', dir: 'rtl' });
  });

  it('takes texts for the app’s own templates', () => {
    const { t } = createLanguages({ en: { 'app.help': 'Call {phone}' } }).choose('fr');
    expect(t('app.help', { phone: '123' })).toBe('Call 123');
    expect(t('app.missing')).toBe('app.missing');
  });

  it.each<[any, RegExp]>([
    [null, /messages must be an object/],
    [{ 'action.verify': 'Go' }, /"action.verify" is not a locale/],
    [{ en: 'Go' }, /messages\['en'\] must be an object/],
    [{ en: { 'action.verfy': 'Go' } }, /'action.verfy'\] is not a known text.*action\.verify/],
    [{ en: { toString: 'Go' } }, /'toString'\] is not a known text/],
    [{ en: { 'action.verify': 7 } }, /'action.verify'\] must be a text/],
    [{ en: { 'action.verify': { other: 'Go' } } }, /has no count/],
    [{ en: { 'limit.attempts': { one: 'One' } } }, /plural forms/],
    [{ en: { 'limit.attempts': { several: 'Some', other: 'More' } } }, /plural forms/],
    [{ en: { 'limit.wait': 'Wait {seconds}' } }, /cannot use \{seconds\}.*\{when\}/],
    [{ en: { 'sms.confirm': 'Code: {code}' } }, /must hold \{code\} and \{details\}/],
  ])('refuses %j', (messages, error) => {
    expect(() => createLanguages(messages)).toThrow(TypeError);
    expect(() => createLanguages(messages)).toThrow(error);
  });
});
