import type { Translation } from './en';

/** German, model-written. */
export const de: Translation = {
  'title.verify': 'Bestätigung in zwei Schritten',
  'title.step-up': 'Bestätigen Sie Ihre Identität',
  'title.enroll': 'Bestätigung in zwei Schritten einrichten',
  'title.enroll-more': 'Methode hinzufügen',
  'title.enroll-token': 'App oder Token hinzufügen',
  'title.enroll-phone': 'Telefonnummer hinzufügen',
  'title.enroll-email': 'E-Mail-Adresse hinzufügen',
  'title.enroll-passkey': 'Passkey hinzufügen',
  'title.enroll-totp': 'Authenticator-App hinzufügen',
  'title.enroll-confirm': 'Code eingeben',
  'title.user-disabled': 'Sie können sich nicht anmelden',
  'title.invitation': 'Einladungscode eingeben',
  'title.recover': 'Notfallcode verwenden',
  'title.resync': 'Token neu synchronisieren',
  'title.factors': 'Ihre Methoden zur Bestätigung',
  'title.factor-remove': 'Diese Methode entfernen?',
  'title.recovery-codes': 'Speichern Sie Ihre Notfallcodes',
  'title.recovery-codes-new': 'Neue Notfallcodes erstellen?',
  'title.confirm': 'Auftrag freigeben',
  'title.confirm-calling': 'Nehmen Sie den Anruf an',
  'title.confirm-approved': 'Auftrag freigegeben',
  'title.confirm-denied': 'Auftrag nicht freigegeben',
  'title.confirm-closed': 'Diese Anfrage ist geschlossen',
  'title.unavailable': 'Bei uns gibt es ein Problem',
  'title.error': 'Das hat nicht geklappt',

  'action.verify': 'Bestätigen',
  'action.continue': 'Weiter',
  'action.cancel': 'Abbrechen',
  'action.done': 'Fertig',
  'action.other_method': 'Andere Methode verwenden',
  'action.send_sms': 'Code per SMS senden',
  'action.send_voice': 'Code per Anruf erhalten',
  'action.send_email': 'Code per E-Mail senden',
  'action.create_passkey': 'Passkey erstellen',
  'action.use_passkey': 'Passkey verwenden',
  'action.approve_passkey': 'Mit Passkey freigeben',
  'action.resend': 'Neuen Code senden',
  'action.skip': 'Später',
  'action.add': 'Methode hinzufügen',
  'action.rename': 'Umbenennen',
  'action.save': 'Speichern',
  'action.prefer': 'Als Standard festlegen',
  'action.remove': 'Entfernen',
  'action.forget': 'Vergessen',
  'action.end_others': 'Überall sonst abmelden',
  'action.new_codes': 'Neue Codes erstellen',
  'action.copy': 'Kopieren',
  'action.download': 'Herunterladen',
  'action.print': 'Drucken',
  'action.approve': 'Freigeben',
  'action.call': 'Anruf erhalten',
  'action.unlocked': 'Mein Token wurde entsperrt',
  'action.retry': 'Erneut versuchen',
  'action.open_authenticator': 'In einer App auf diesem Gerät öffnen',
  'action.open_portal': 'Portal öffnen',
  'action.check_again': 'Ich habe es eingerichtet, weiter',
  'action.look_for_changes': 'Auf Änderungen prüfen',

  'type.token': 'App oder Token',
  'type.totp': 'Authenticator-App',
  'type.sms': 'SMS',
  'type.voice': 'Anruf',
  'type.email': 'E-Mail',
  'type.passkey': 'Passkey',
  'type.signer': 'Signaturgerät',
  'type.unknown': 'Andere Methode',
  'type.call': 'Freigabe per Anruf',

  'field.code': 'Sicherheitscode',
  'field.next_code': 'Nächster Sicherheitscode',
  'field.next_code_help': 'Warten Sie, bis der Code wechselt, oder drücken Sie die Taste des Tokens erneut.',
  'field.invitation': 'Einladungscode',
  'field.recovery_code': 'Notfallcode',
  'field.credential_id': 'Token-ID (Credential ID)',
  'field.credential_id_help':
    'In der App VIP Access steht sie über dem Sicherheitscode, bei einem Hardware-Token auf der Rückseite. Sie sieht aus wie {example}.',
  'field.phone_app_id_help':
    'In der App VIP Access steht sie über dem Sicherheitscode. Sie sieht aus wie {example}.',
  'field.phone': 'Telefonnummer',
  'field.phone_help': 'Zum Beispiel {example}',
  'field.email': 'E-Mail-Adresse',
  'field.label': 'Name (optional)',
  'field.label_help': 'So können Sie Ihre Methoden unterscheiden.',
  'field.new_label': 'Neuer Name',
  'field.remember': {
    one: 'Auf diesem Gerät {count} Tag lang nicht mehr fragen',
    other: 'Auf diesem Gerät {count} Tage lang nicht mehr fragen',
  },

  'code.any_token': 'Geben Sie den Sicherheitscode aus der App VIP Access oder von Ihrem Token ein.',
  'code.token': 'Geben Sie den Sicherheitscode aus Ihrer App oder von Ihrem Token ({name}) ein.',
  'code.any_app':
    'Geben Sie den Sicherheitscode aus Ihrer Authenticator-App, der VIP-Access-App oder von Ihrem Token ein.',
  'code.totp': 'Geben Sie den Sicherheitscode aus Ihrer Authenticator-App ein.',
  'code.named_totp': 'Geben Sie den Sicherheitscode aus Ihrer Authenticator-App ein ({name}).',
  'code.temporary': 'Wenn Sie vom Support einen temporären Code erhalten haben, geben Sie ihn hier ein.',
  'code.offer_sms': 'Wir senden einen Code per SMS an {name}.',
  'code.offer_voice': 'Wir rufen {name} an und sagen einen Code an.',
  'code.offer_email': 'Wir senden einen Code an {name}.',
  'code.sent_sms': 'Wir haben einen Code per SMS an {name} gesendet.',
  'code.sent_voice': 'Wir rufen gerade {name} an und sagen einen Code an.',
  'code.maybe_sent': 'Wenn ein Code bei {name} ankommt, geben Sie ihn hier ein.',
  'code.sent_email': 'Wir haben einen Code an {name} gesendet.',

  'passkey.intro':
    'Verwenden Sie Ihren Passkey, um fortzufahren. Ihr Gerät fragt eventuell nach Fingerabdruck, Gesicht oder PIN.',
  'passkey.approve': 'Ihr Gerät zeigt diese Angaben nicht an. Prüfen Sie sie deshalb hier.',
  'passkey.no_script':
    'Passkeys benötigen JavaScript. Aktivieren Sie es oder verwenden Sie eine andere Methode.',
  'passkey.unsupported':
    'Dieser Browser unterstützt keine Passkeys. Verwenden Sie einen anderen Browser oder eine andere Methode.',
  'passkey.cancelled':
    'Die Passkey-Anfrage wurde abgebrochen oder nicht abgeschlossen. Versuchen Sie es erneut oder verwenden Sie eine andere Methode.',
  'passkey.device_failed':
    'Ihr Gerät konnte die Passkey-Anfrage nicht ausführen. Verwenden Sie ein anderes Gerät, einen anderen Sicherheitsschlüssel oder eine andere Methode.',
  'passkey.no_answer':
    'Der Server hat nicht geantwortet. Prüfen Sie Ihre Verbindung und versuchen Sie es erneut.',
  'passkey.unavailable': 'Passkeys sind zurzeit nicht verfügbar. Versuchen Sie es in einigen Minuten erneut.',
  'passkey.duplicate':
    'Dieses Gerät hat bereits einen Passkey für Ihr Konto. Verwenden Sie ein anderes Gerät oder einen anderen Sicherheitsschlüssel.',

  'verify.unusable':
    'Diese Methode ({name}) kann zurzeit nicht verwendet werden. Verwenden Sie eine andere Methode oder wenden Sie sich an den Support.',
  'verify.one_token':
    'Nach mehreren falschen Codes wird nur dieses Token geprüft. Ein anderes können Sie unten auswählen.',
  'verify.others': 'Andere Methoden',
  'verify.resync': 'Kein Code funktioniert? Token neu synchronisieren',

  'enroll.intro': 'Ein zweiter Schritt schützt Ihr Konto auch dann, wenn jemand Ihr Passwort kennt.',
  'enroll.other_method':
    'Die gewünschte Seite lässt nur bestimmte Methoden zu, und Sie haben noch keine davon.',
  'enroll.choose': 'Wählen Sie, wie Sie Ihre Identität bestätigen.',
  'enroll.none': 'Sie können keine Methode selbst hinzufügen. Wenden Sie sich an den Support.',
  'enroll.recommended': 'Empfohlen',
  'enroll.token': 'Die App VIP Access oder ein Hardware-Token. Funktioniert offline.',
  'enroll.phone_app_name': 'Smartphone-App',
  'enroll.phone_app': 'Die App VIP Access auf Ihrem Telefon, in der Sie Anfragen genehmigen.',
  'enroll.sms': 'Ein Code an Ihr Mobiltelefon.',
  'enroll.voice': 'Ein Code als Ansage, mobil oder im Festnetz.',
  'enroll.email': 'Ein Code an Ihr Postfach.',
  'enroll.passkey':
    'Fingerabdruck, Gesicht, Displaysperre oder Sicherheitsschlüssel. Eine gefälschte Website kann ihn nicht nutzen.',
  'enroll.totp':
    'Jede App, die einen QR-Code scannt, etwa Google oder Microsoft Authenticator. Funktioniert offline.',
  'enroll.weaker':
    'Codes, die wir Ihnen senden, können abgefangen werden und schützen daher weniger als andere Methoden.',
  'enroll.deadline': 'Sie können das bis zum {date} aufschieben.',
  'enroll.token_intro':
    'Öffnen Sie die App VIP Access auf Ihrem Telefon oder Computer oder nehmen Sie Ihr Hardware-Token zur Hand.',
  'enroll.phone_app_intro':
    'Öffnen Sie die App VIP Access auf Ihrem Telefon. Kein anderes Token kann Anfragen genehmigen.',
  'enroll.sms_intro': 'Wir senden Ihnen einen Code per SMS, um die Nummer zu prüfen.',
  'enroll.voice_intro': 'Wir rufen Sie mit einem Code an, um die Nummer zu prüfen.',
  'enroll.email_intro': 'Wir senden Ihnen einen Code, um die Adresse zu prüfen.',
  'enroll.enter_code': 'Den an {name} gesendeten Code eingeben',
  'enroll.passkey_intro':
    'Ihr Browser fragt, wo der Passkey gespeichert werden soll: auf diesem Gerät, auf Ihrem Smartphone oder auf einem Sicherheitsschlüssel.',
  'enroll.totp_intro': 'Scannen Sie diesen QR-Code mit Ihrer Authenticator-App.',
  'enroll.totp_picture': 'QR-Code für Ihre Authenticator-App',
  'enroll.totp_by_hand': 'Scannen klappt nicht? Geben Sie stattdessen diesen Schlüssel in der App ein:',
  'enroll.totp_copied': 'Schlüssel kopiert.',
  'enroll.totp_copy_failed':
    'Kopieren fehlgeschlagen. Markieren Sie den Schlüssel und kopieren Sie ihn selbst.',
  'enroll.totp_code': 'Geben Sie die sechs Ziffern ein, die die App dann anzeigt.',
  'enroll.change_phone': 'Andere Nummer verwenden',
  'enroll.change_email': 'Andere Adresse verwenden',

  'invitation.intro':
    'Um Ihren zweiten Anmeldeschritt einzurichten, geben Sie den Code aus Ihrer Einladung ein. Er zeigt, dass dieses Konto Ihnen gehört.',
  'invitation.none':
    'Sie haben keine Einladung, oder sie ist abgelaufen? Bitten Sie den Support um eine neue.',
  'invitation.after_last':
    'Dies ist Ihre letzte Methode. Um wieder eine hinzuzufügen, brauchen Sie eine Einladung vom Support.',
  'directory.set_up':
    'Ihre Organisation verwaltet Ihre Token und Telefone, und keines davon funktioniert hier. Richten Sie eines im Portal ein, das sich in einem neuen Tab öffnet, und kommen Sie dann zurück.',
  'directory.ask':
    'Ihre Organisation verwaltet Ihre Token und Telefone, und keines davon funktioniert hier. Bitten Sie Ihren IT-Support, eines einzurichten, und fahren Sie dann fort.',
  'directory.note': 'Ihre Organisation verwaltet Ihre Token und Telefone.',
  'directory.wanted': 'Hier benötigen Sie: {methods}',
  'directory.phone_app': 'VIP Access auf Ihrem Telefon',
  'directory.after_loss':
    'Wenn Sie ein Token oder ein Telefon verloren haben, melden Sie das jetzt Ihrem IT-Support, denn es öffnet vielleicht auch andere Systeme. Richten Sie dann ein neues ein.',
  'recover.intro': 'Geben Sie einen Ihrer gespeicherten Notfallcodes ein. Jeder gilt nur einmal.',

  'resync.intro':
    'Um Ihr Token ({name}) neu zu synchronisieren, geben Sie zwei aufeinanderfolgende Codes ein.',
  'resync.others': 'Anderes Token synchronisieren',

  'factors.after_temporary_code':
    'Sie haben einen temporären Code verwendet, der nur einmal gilt. Wenn Sie eine neue Methode brauchen, fügen Sie sie jetzt hinzu. Sie haben dafür {time} Zeit.',
  'factors.after_recovery_code':
    'Sie haben einen Notfallcode verwendet. Wenn Sie eine Methode verloren haben, fügen Sie jetzt eine neue hinzu und entfernen Sie dann die verlorene. Sie haben dafür {time} Zeit.',
  'factors.after_last_code': 'Danach brauchen Sie ohne Methode oder neue Codes den Support.',
  'factors.none': 'Sie haben noch keine Methode. Fügen Sie eine hinzu, um Ihr Konto zu schützen.',
  'factors.suggested': 'Für dieses Konto ist eine andere Methode vorgesehen. Bitte fügen Sie eine hinzu:',
  'factors.needed': 'Um diese Methode zu entfernen, fügen Sie zuerst eine andere hinzu.',
  'factors.preferred': 'Standard',
  'factors.suspended': 'Gesperrt',
  'factors.managed': 'Von Ihrer Organisation verwaltet',
  'factors.synced': 'Zwischen Geräten synchronisierbar',
  'factors.not_synced': 'Auf einem Gerät oder Sicherheitsschlüssel',
  'factors.added': 'Hinzugefügt am {date}',
  'factors.last_used': 'Zuletzt verwendet am {date}',
  'factors.remove_warning':
    'Sie können diese Methode dann nicht mehr verwenden, und Ihre gemerkten Geräte werden vergessen.',

  'devices.heading': 'Gemerkte Geräte',
  'devices.unknown': 'Unbekannter Browser',
  'devices.current': 'Dieser Browser',
  'devices.until': 'Gemerkt bis zum {date}',

  'title.activity': 'Letzte Aktivitäten',
  'factors.expires_soon': 'Ihr Token {name} läuft am {date} ab. Fügen Sie vorher eine andere Methode hinzu.',
  'activity.text':
    'Wenn etwas davon nicht von Ihnen stammt, beenden Sie Ihre anderen Sitzungen und ändern Sie Ihr Passwort.',
  'activity.none': 'In letzter Zeit gab es keine Aktivitäten.',
  'activity.by_help_desk': 'Durch den Support',
  'activity.by_directory': 'Im VIP-Konto Ihrer Organisation',
  'activity.login': 'Angemeldet',
  'activity.step_up': 'Erneut bestätigt',
  'activity.api_login': 'Über ein Programm angemeldet',
  'activity.code_rejected': 'Falscher Code eingegeben',
  'activity.locked_out': 'Nach zu vielen falschen Codes gesperrt',
  'activity.factor_added': 'Methode hinzugefügt',
  'activity.factor_removed': 'Methode entfernt',
  'activity.factor_renamed': 'Methode umbenannt',
  'activity.factor_preferred': 'Bevorzugte Methode geändert',
  'activity.factor_resynced': 'Token neu synchronisiert',
  'activity.factor_suspended': 'Methode gesperrt',
  'activity.factor_resumed': 'Methode wieder freigegeben',
  'activity.factor_unlocked': 'Methode entsperrt',
  'activity.token_enabled': 'Token zum erneuten Hinzufügen freigegeben',
  'activity.recovery_codes_made': 'Neue Notfallcodes erstellt',
  'activity.device_remembered': 'Gerät gemerkt',
  'activity.device_forgotten': 'Gemerktes Gerät entfernt',
  'activity.temporary_code_issued': 'Temporärer Code ausgegeben',
  'activity.temporary_code_cleared': 'Temporärer Code zurückgezogen',
  'activity.invitation_issued': 'Einladung erstellt',
  'activity.invitation_accepted': 'Einladungscode eingegeben',
  'activity.lockout_cleared': 'Sperre aufgehoben',
  'activity.sessions_revoked': 'Überall abgemeldet',
  'activity.other_sessions_ended': 'Andere Sitzungen beendet',
  'activity.user_reset': 'Alle Methoden entfernt',
  'activity.caller_check_sent': 'Prüfung für einen Anruf beim Support gesendet',
  'activity.caller_check_passed': 'Anrufer hat die Prüfung des Supports bestanden',
  'activity.caller_check_failed': 'Anrufer hat die Prüfung des Supports nicht bestanden',
  'activity.caller_check_skipped': 'Anrufer auf andere Weise geprüft',
  'activity.other': 'Andere Aktivität',
  'activity.method.recovery_code': 'Notfallcode',
  'activity.method.temporary_code': 'Temporärer Code',
  'activity.method.device': 'Gemerktes Gerät',
  'activity.method.no_factor': 'Ohne zweiten Schritt',
  'activity.method.skip': 'Ohne zweiten Schritt',
  'activity.method.external': 'Anderweitig bestätigt',
  'activity.method.push': 'In der App bestätigt',
  'activity.method.call': 'Anruf',
  'activity.push_denied': 'Anfrage in der App abgelehnt',
  'activity.push_denied.login': 'Anmeldung in der App abgelehnt',
  'activity.push_denied.step_up': 'Identitätsprüfung in der App abgelehnt',
  'activity.push_denied.confirmation': 'Auftrag in der App abgelehnt',
  'activity.confirmation_approved': 'Auftrag freigegeben',
  'activity.confirmation_denied': 'Auftrag nicht freigegeben',

  'sessions.heading': 'Andere Sitzungen',
  'sessions.text':
    'Wenn Sie noch woanders angemeldet sind oder jemand anderes Zugang haben könnte, beenden Sie Ihre anderen Sitzungen. Hier bleiben Sie angemeldet.',

  'recovery.heading': 'Notfallcodes',
  'recovery.left': {
    one: 'Sie haben noch {count} Notfallcode.',
    other: 'Sie haben noch {count} Notfallcodes.',
  },
  'recovery.none':
    'Sie haben keine Notfallcodes. Erstellen Sie welche, damit Sie sich auch ohne Ihr Telefon anmelden können.',
  'recovery.intro':
    'Wenn Sie Ihr Telefon oder Token verlieren, können Sie sich mit diesen Codes anmelden. Jeder gilt nur einmal.',
  'recovery.keep':
    'Bewahren Sie sie sicher auf, etwa in einem Passwortmanager. Sie werden nicht noch einmal angezeigt.',
  'recovery.unsaved': 'Sie haben nicht bestätigt, dass Sie Ihre letzten Notfallcodes gespeichert haben.',
  'recovery.unsaved_created': 'Sie wurden am {date} erstellt.',
  'recovery.unsaved_work': 'Diese Codes sind gültig. Wenn Sie sie haben, bestätigen Sie es hier.',
  'recovery.older_work': 'Ihre älteren Codes gelten ebenfalls noch und werden mit der Bestätigung ungültig.',
  'recovery.unsaved_lost':
    'Wenn Sie sie nicht haben, erstellen Sie neue Codes. Einmal gespeichert, ersetzen diese alle anderen.',
  'recovery.replace': 'Ihre bisherigen Codes werden ungültig.',
  'recovery.made_for': 'Erstellt für {name} am {date}.',
  'recovery.copied': 'Kopiert.',
  'recovery.copy_failed':
    'Das Kopieren ist fehlgeschlagen. Markieren Sie die Codes und kopieren Sie sie selbst.',
  'recovery.saved': 'Ich habe sie gespeichert',

  'confirm.intro': 'Prüfen Sie die Angaben. Geben Sie den Auftrag nur frei, wenn er von Ihnen stammt.',
  'confirm.compare': 'Prüfen Sie, ob die Nachricht dieselben Angaben enthält.',
  'confirm.offer_call':
    'Wir rufen {name} an. Zur Freigabe tippen Sie die Ziffern ein, die wir Ihnen gleich zeigen.',
  'confirm.calling': 'Wir rufen Sie an. Tippen Sie nach Aufforderung diese Ziffern in Ihr Telefon:',
  'confirm.following': 'Nach dem Anruf geht es hier von selbst weiter.',
  'confirm.signer':
    'Tippen Sie diese Zahl in Ihr Signaturgerät ({name}) ein und geben Sie dann den angezeigten Code ein.',
  'confirm.how_call': 'Sie geben Ziffern am Telefon ein',
  'confirm.how_voice': 'Wir sagen einen Code an, den Sie hier eingeben',
  'confirm.others': 'Andere Wege zur Freigabe',
  'confirm.approved': 'Fahren Sie fort, um Ihren Auftrag abzuschließen.',
  'confirm.failed':
    'Bei Ihrem Auftrag ist ein Fehler aufgetreten. Prüfen Sie, ob er ausgeführt wurde, bevor Sie ihn erneut erteilen.',
  'confirm.denied': 'Ihr Auftrag wurde nicht ausgeführt.',

  'title.push': 'Sehen Sie auf Ihr Telefon',
  'action.push': 'Anfrage an mein Telefon senden',
  'action.use_code': 'Stattdessen Code eingeben',
  'push.offer': 'Bestätigen Sie in der App VIP Access auf Ihrem Telefon ({name}).',
  'push.sending': 'Wir senden eine Anfrage an Ihr Telefon ({name}).',
  'push.approve': 'Öffnen Sie die App VIP Access ({name}) und bestätigen Sie die Anfrage.',
  'push.enter_number':
    'Öffnen Sie die App VIP Access ({name}), bestätigen Sie die Anfrage und geben Sie diese Zahl ein:',
  'push.still_approve': 'Sie können die Anfrage weiterhin in der VIP Access-App ({name}) bestätigen.',
  'push.still_enter_number':
    'Sie können die Anfrage weiterhin in der VIP Access-App ({name}) bestätigen, mit dieser Zahl:',
  'push.answered': 'Ich habe auf dem Telefon geantwortet',
  'push.ended': 'Die Anfrage auf Ihrem Telefon ist beendet.',
  'push.following': 'Sobald Sie antworten, geht es hier von selbst weiter.',
  'push.login': 'Anmelden?',
  'push.from': 'Von {browser}, Adresse {address}',
  'error.push_failed':
    'Die Anfrage hat Ihr Telefon nicht erreicht. Versuchen Sie es erneut oder nutzen Sie eine andere Methode.',
  'error.push_expired':
    'Die Anfrage auf Ihrem Telefon ist abgelaufen. Senden Sie eine neue oder nutzen Sie eine andere Methode.',
  'error.push_withdrawn':
    'Die Anfrage auf Ihrem Telefon gilt nicht mehr. Senden Sie eine neue oder nutzen Sie eine andere Methode.',
  'error.push_wrong_number':
    'Die Zahl in der App war nicht die von dieser Seite. Senden Sie eine neue Anfrage oder nutzen Sie eine andere Methode.',
  'error.push_too_soon':
    'Auf Ihrem Telefon wartet bereits eine Anfrage. Lehnen Sie sie ab, wenn sie nicht von Ihnen stammt.',
  'error.too_many_pushes':
    'Zu viele Anfragen an Ihr Telefon blieben unbestätigt. Nutzen Sie eine andere Methode oder warten Sie.',
  'error.too_many_undelivered_pushes':
    'Mehrere Anfragen haben Ihr Telefon nicht erreicht. Nutzen Sie eine andere Methode oder warten Sie.',
  'error.push_paused':
    'Wegen eines Problems bei uns können wir gerade keine Anfrage an Ihr Telefon senden. Nutzen Sie eine andere Methode oder warten Sie.',
  'error.push_denied': 'Die Anfrage wurde auf Ihrem Telefon abgelehnt.',
  'error.push_denied_login':
    'Die Anfrage wurde auf Ihrem Telefon abgelehnt, daher sind Sie nicht angemeldet. Beginnen Sie für einen neuen Versuch von vorn.',

  'call.busy': 'Die Leitung war besetzt. Versuchen Sie es erneut oder verwenden Sie eine andere Methode.',
  'call.no_answer': 'Niemand hat abgenommen. Versuchen Sie es erneut oder verwenden Sie eine andere Methode.',
  'call.hung_up':
    'Der Anruf endete vor der Freigabe. Versuchen Sie es erneut oder verwenden Sie eine andere Methode.',
  'call.wrong_digits': 'Die eingetippten Ziffern waren nicht die von dieser Seite.',
  'call.declined': 'Der Auftrag wurde während des Anrufs abgelehnt.',
  'call.expired':
    'Die Zeit für den Anruf ist abgelaufen. Versuchen Sie es erneut oder verwenden Sie eine andere Methode.',
  'call.failed':
    'Der Anruf ist fehlgeschlagen. Versuchen Sie es erneut oder verwenden Sie eine andere Methode.',

  'notice.code_sent': 'Ihr Code ist unterwegs. Wenn Sie mehrere erhalten, gilt nur der neueste.',
  'notice.invitation_accepted': 'Ihre Einladung wurde angenommen.',
  'notice.directory_unchanged':
    'Wir haben nachgesehen und keine Änderung an Ihren Token und Telefonen gefunden.',
  'notice.last_recovery_code': 'Das war Ihr letzter Wiederherstellungscode.',
  'notice.recovery_codes_saved': 'Ihre Notfallcodes sind als gespeichert vermerkt.',
  'notice.form_returned':
    'Es wurde noch nichts geändert, weil wir zuerst Ihre Identität bestätigen mussten. Versuchen Sie es unten erneut.',
  'notice.form_not_sent':
    'Ihre Anfrage wurde noch nicht ausgeführt. Bestätigen Sie Ihre Identität und stellen Sie sie dann erneut.',
  'notice.form_sent_twice':
    'Diese Anfrage wurde nicht ausgeführt, aber eine kurz davor wurde durchgelassen. Falls Sie sie zweimal gesendet haben, prüfen Sie das Ergebnis der ersten, bevor Sie sie erneut stellen.',
  'notice.factor_added': 'Die Methode wurde hinzugefügt.',
  'notice.factor_removed': 'Die Methode wurde entfernt.',
  'notice.factor_renamed': 'Der Name wurde geändert.',
  'notice.factor_preferred': 'Ihre Standardmethode wurde geändert.',
  'notice.device_forgotten': 'Auf diesem Gerät wird wieder nach einem Code gefragt.',
  'notice.other_sessions_ended': 'Ihre anderen Sitzungen werden beendet.',

  'limit.attempts': { one: 'Sie haben noch {count} Versuch.', other: 'Sie haben noch {count} Versuche.' },
  'limit.wait_over': 'Sie können es jetzt erneut versuchen.',
  'limit.resend_over': 'Sie können jetzt einen neuen Code anfordern.',
  'advice.wait_outlasts_login':
    'Diese Anmeldung läuft während der Wartezeit ab, Sie müssen sich also erneut anmelden.',
  'advice.change_may_be_made':
    'Falls Sie etwas geändert haben, wurde es möglicherweise gespeichert. Prüfen Sie das, bevor Sie es wiederholen.',
  'advice.wait_outlasts_login_optional': 'Wenn Sie warten, müssen Sie sich erneut anmelden.',
  'advice.wait_outlasts_request': 'Wenn Sie warten, müssen Sie diese Anfrage erneut stellen.',
  'advice.earlier_code_works': 'Den zuvor gesendeten Code können Sie noch eingeben.',
  'advice.wrong_id_counts': 'Eine falsche ID kostet einen Versuch, genau wie ein falscher Code.',
  'advice.ignore_push': 'Falls trotzdem eine Anfrage auf Ihrem Telefon ankommt, ignorieren Sie sie.',
  'advice.token_inactive':
    'Eines Ihrer Token wurde deaktiviert. Stammt der Code von diesem, melden Sie sich auf anderem Weg an und fügen Sie es erneut hinzu, oder wenden Sie sich an den Helpdesk.',
  'advice.token_locked':
    'Eines Ihrer Token ist gesperrt. Stammt der Code von diesem, nutzen Sie eine andere Methode oder lassen Sie es vom Support entsperren.',
  'advice.app_still_works': 'Ein Code aus Ihrer Authenticator-App funktioniert weiterhin.',
  'advice.scan_again':
    'Wenn es weiterhin nicht klappt, löschen Sie den Eintrag in Ihrer App und scannen Sie diesen QR-Code erneut.',
  'advice.check_clock':
    'Die Uhr Ihres Telefons scheint einige Minuten falsch zu gehen. Stellen Sie sie auf automatisch und versuchen Sie es erneut.',
  'advice.lock_may_end':
    'Falls die Sperre nach einiger Zeit von selbst endet, funktioniert ein Code von Ihrem Token dann hier wieder.',
  'advice.changed_at_vip':
    'Wir haben eben erst von einer Änderung in Ihrem VIP-Konto erfahren, der Code kann also richtig sein. Geben Sie ihn noch einmal ein.',
  'advice.choose_token':
    'Wenn der Code stimmt, wählen Sie sein Token namentlich aus: Es ist vielleicht gesperrt oder wurde nicht geprüft.',
  'limit.wait': 'Sie können es {when} erneut versuchen.',

  'strategy.tokens_and_apps_only':
    'Hier gilt nur ein Code aus Ihrer Authenticator-App, von Ihrem Token oder aus der App VIP Access. Für eine andere Methode oder einen Notfallcode melden Sie sich auf der Website oder in der App an.',
  'strategy.tokens_only':
    'Hier gilt nur ein Code von Ihrem Token oder aus der App VIP Access. Für eine andere Methode oder einen Notfallcode melden Sie sich auf der Website oder in der App an.',
  'strategy.enroll_elsewhere':
    'Sie haben noch keine Methode zur Bestätigung. Melden Sie sich auf der Website oder in der App an, um eine hinzuzufügen.',
  'strategy.resync_elsewhere':
    'Ihr Token ist nicht mehr synchron. Melden Sie sich auf der Website oder in der App an, um das zu beheben.',

  'error.malformed_code': 'Geben Sie die Ziffern des Codes ein. Meist sind es sechs.',
  'error.malformed_recovery_code':
    'Das sieht nicht wie ein Notfallcode aus. Geben Sie einen vollständigen Code ein, so wie Sie ihn gespeichert haben.',
  'error.malformed_request':
    'Eine Angabe fehlt oder ist ungültig. Prüfen Sie Ihre Eingabe und versuchen Sie es erneut.',
  'error.invalid_label': 'Geben Sie einen Namen mit höchstens 64 Zeichen in einer Zeile ein.',
  'error.wrong_factor_type': 'Diese Methode ist dafür nicht geeignet. Wählen Sie eine andere.',
  'error.body_not_parsed':
    'Diese Anfrage kann nicht bestätigt werden, weil vor vip.confirm kein Body-Parser lief. Setzen Sie express.json() oder express.urlencoded() davor.',
  'error.body_multipart':
    'vip.confirm kann eine Freigabe nicht an einen Multipart-Body binden. Laden Sie Dateien zuerst hoch und bestätigen Sie dann ein Formular oder eine JSON-Anfrage, die sie nennt.',
  'error.second_factor_required': 'Schließen Sie die Bestätigung in zwei Schritten ab, um sich anzumelden.',
  'error.no_challenge': 'Ihre Anmeldung ist abgelaufen oder bereits beendet. Melden Sie sich erneut an.',
  'error.step_up_expired':
    'Die Zeit zum Bestätigen Ihrer Identität ist abgelaufen, und nichts wurde geändert. Fahren Sie fort, um es erneut zu versuchen.',
  'error.step_up_required': 'Bestätigen Sie Ihre Identität, um fortzufahren.',
  'error.confirmation_required': 'Geben Sie diesen Auftrag frei, um fortzufahren.',
  'error.csrf':
    'Das Formular war veraltet oder kam von einer anderen Website. Laden Sie die Seite neu und versuchen Sie es erneut.',
  'error.forbidden':
    'Das ist hier nicht möglich. Wenn Sie das für einen Fehler halten, wenden Sie sich an den Support.',
  'error.nothing_to_verify':
    'Sie sind bereits angemeldet, und es gibt nichts zu bestätigen. Gehen Sie zurück, um fortzufahren.',
  'error.method_forbidden': 'Diese Methode können Sie hier nicht verwenden. Wählen Sie eine andere.',
  'error.enrollment_forbidden':
    'Sie können diese Methode nicht hinzufügen. Wählen Sie eine andere oder wenden Sie sich an den Support.',
  'error.removal_needs_help_desk': 'Diese Methode kann nur der Support entfernen.',
  'error.managed_factor':
    'Ihre Organisation verwaltet diese Methode, daher können Sie sie hier nicht ändern. Nutzen Sie das Portal, oder wenden Sie sich an Ihren IT-Support.',
  'error.user_disabled':
    'Ihre Organisation hat Ihr VIP-Konto deaktiviert oder kann es Ihnen nicht zuordnen, daher können Sie sich nicht anmelden. Wenden Sie sich an Ihren IT-Support.',
  'error.user_locked':
    'Ihr VIP-Konto ist gesperrt, daher funktionieren Ihre Token und Telefone vorerst nicht. Bitten Sie Ihren IT-Support, es zu entsperren.',
  'error.factor_not_supported':
    'Diese Methode funktioniert auf dieser Website nicht. Verwenden Sie eine andere, oder wenden Sie sich an den Support.',
  'error.skip_forbidden':
    'Dieser Schritt lässt sich nicht überspringen. Schließen Sie ihn ab, um fortzufahren.',
  'error.confirmation_closed':
    'Dieser Auftrag ist abgelaufen oder bereits abgeschlossen. Prüfen Sie, ob er ausgeführt wurde, bevor Sie ihn erneut erteilen.',
  'error.unknown_factor': 'Diese Methode gehört nicht mehr zu Ihrem Konto. Wählen Sie eine andere.',
  'error.unknown_device': 'Dieses Gerät wurde bereits vergessen. Sie müssen nichts weiter tun.',
  'error.too_large': 'Die Anfrage ist zu groß. Kürzen Sie sie und versuchen Sie es erneut.',
  'error.token_closed':
    'Nach zu vielen falschen Codes funktioniert dieses Token nur in einem Browser, in dem Sie sich schon einmal angemeldet haben. Verwenden Sie einen solchen Browser oder eine andere Methode, oder wenden Sie sich an den Support.',
  'error.token_nearly_closed':
    'Nach einem weiteren falschen Code funktioniert dieses Token nur noch in einem Browser, in dem Sie sich schon einmal angemeldet haben. Prüfen Sie den Code genau oder verwenden Sie eine andere Methode.',
  'error.token_nearly_locked':
    'Ein weiterer falscher Code sperrt dieses Token. Prüfen Sie den Code genau oder verwenden Sie eine andere Methode.',
  'error.factor_locked':
    'Dieses Token ist nach zu vielen falschen Codes gesperrt. Verwenden Sie eine andere Methode oder lassen Sie es vom Support entsperren.',
  'error.factor_inactive':
    'Diese Methode wurde deaktiviert, vielleicht weil sie lange nicht benutzt wurde. Melden Sie sich auf anderem Weg an und fügen Sie sie erneut hinzu, oder wenden Sie sich an den Helpdesk.',
  'error.factor_disabled':
    'Diese Methode ist deaktiviert. Verwenden Sie eine andere oder wenden Sie sich an den Support.',
  'error.factor_suspended':
    'Diese Methode ist gesperrt. Verwenden Sie eine andere oder wenden Sie sich an den Support.',
  'error.factor_unusable':
    'Diese Methode ist abgelaufen oder funktioniert nicht mehr. Verwenden Sie eine andere oder wenden Sie sich an den Support.',
  'error.number_given_up':
    'Laut Netzbetreiber ist diese Nummer nicht mehr vergeben. Verwenden Sie eine andere Methode oder wenden Sie sich an den Support.',
  'error.last_factor': 'Das ist Ihre einzige Methode. Fügen Sie eine weitere hinzu, bevor Sie sie entfernen.',
  'error.too_many_factors':
    'Sie haben die Höchstzahl an Methoden erreicht. Entfernen Sie eine, bevor Sie eine weitere hinzufügen.',
  'error.no_method':
    'Keine Ihrer Methoden ist dafür geeignet. Fügen Sie eine weitere hinzu oder wenden Sie sich an den Support.',
  'error.method_not_offered': 'Diese Methode ist für diesen Auftrag nicht verfügbar. Wählen Sie eine andere.',
  'error.no_factor_yet': 'Sie haben noch keine Methode zur Bestätigung. Fügen Sie zuerst eine hinzu.',
  'error.invalid_code': 'Dieser Code hat nicht funktioniert. Prüfen Sie ihn oder verwenden Sie einen neuen.',
  'error.recovery_codes_replaced':
    'Diese Notfallcodes wurden ersetzt und sind ungültig. Bewahren Sie die neueren auf, oder erstellen Sie neue.',
  'error.malformed_invitation':
    'Das sieht nicht nach einem Einladungscode aus. Er hat 16 Buchstaben und Ziffern.',
  'error.invalid_invitation':
    'Dieser Einladungscode ist falsch oder gilt nicht mehr. Prüfen Sie ihn und verwenden Sie Ihre neueste Einladung.',
  'error.invitation_expired': 'Diese Einladung ist abgelaufen. Bitten Sie den Support um eine neue.',
  'error.invitation_required':
    'Geben Sie Ihren Einladungscode ein, bevor Sie eine Methode hinzufügen. Wenn Sie keinen haben, fragen Sie den Support.',
  'error.invitation_ended':
    'Die eingegebene Einladung ist abgelaufen oder wurde ersetzt. Geben Sie eine neuere ein oder fragen Sie den Support.',
  'error.invitation_not_needed': 'Sie brauchen keinen Einladungscode.',
  'error.invitation_comes_first':
    'Fügen Sie zuerst mit Ihrer Einladung eine Methode hinzu. Danach können Sie sich überall sonst abmelden.',
  'error.invalid_recovery_code':
    'Dieser Notfallcode ist falsch oder bereits verbraucht. Prüfen Sie ihn oder verwenden Sie einen anderen.',
  'error.passkey_wrong_origin':
    'Unter dieser Webadresse funktionieren Passkeys nicht. Verwenden Sie eine andere Methode oder wenden Sie sich an den Support.',
  'error.invalid_passkey':
    'Dieser Passkey hat nicht funktioniert. Versuchen Sie es erneut oder verwenden Sie eine andere Methode.',
  'error.temporary_code_spent':
    'Ein temporärer Code gilt für diese Anfrage nicht, und dieser ist jetzt verbraucht. Verwenden Sie eine andere Methode oder wenden Sie sich an den Helpdesk.',
  'error.code_expired': 'Dieser Code ist abgelaufen oder wurde ersetzt. Fordern Sie einen neuen an.',
  'error.code_not_sent': 'Es wird gerade kein Code erwartet. Fordern Sie einen neuen an.',
  'error.totp_not_started':
    'Diese Einrichtung ist abgelaufen oder bereits beendet. Scannen Sie den neuen QR-Code und geben Sie den Code dieses Eintrags ein.',
  'error.next_code_required':
    'Ihr Token ist nicht mehr synchron. Geben Sie zwei aufeinanderfolgende Codes ein.',
  'error.invalid_phone':
    'Diese Nummer scheint nicht zu stimmen. Prüfen Sie sie und geben Sie die Ländervorwahl an.',
  'error.phone_not_allowed':
    'An diese Nummer können wir keine Codes senden. Verwenden Sie eine andere Nummer oder Methode.',
  'error.invalid_email': 'Diese Adresse scheint nicht zu stimmen. Prüfen Sie sie auf Tippfehler.',
  'error.credential_refused':
    'Das lässt sich Ihrem Konto nicht hinzufügen. Prüfen Sie Ihre Eingabe oder wenden Sie sich an den Support.',
  'error.already_enrolled': 'Diese Methode gehört bereits zu Ihrem Konto. Fügen Sie eine andere hinzu.',
  'error.too_many_attempts': 'Zu viele falsche Codes.',
  'error.locked_out':
    'Ihr Konto ist nach zu vielen falschen Codes gesperrt. Verwenden Sie einen Notfallcode oder wenden Sie sich an den Support.',
  'error.send_paused': 'Wir können noch nicht wieder einen Code senden oder anrufen.',
  'error.code_awaited_elsewhere':
    'Eine Anmeldung in einem anderen Browser wartet auf ihren Code, und ein neuer Code würde ihn ersetzen. Schließen Sie diese Anmeldung ab oder brechen Sie sie ab, nutzen Sie eine andere Methode oder warten Sie.',
  'error.send_too_soon': 'Wir haben gerade erst einen Code gesendet. Warten Sie kurz, bis er ankommt.',
  'error.too_many_sends':
    'Wir haben vorerst zu viele Codes gesendet. Verwenden Sie eine andere Methode oder warten Sie.',
  'error.send_failed':
    'Wir konnten den Code nicht senden. Versuchen Sie es erneut oder verwenden Sie eine andere Methode.',
  'error.send_uncertain':
    'Wegen eines Problems bei uns wissen wir nicht, ob Ihr Code gesendet wurde. Wenn keiner ankommt, fordern Sie einen neuen an.',
  'error.unavailable':
    'Die Bestätigung ist zurzeit nicht verfügbar. Versuchen Sie es in einigen Minuten erneut.',

  'notify.greeting': 'Guten Tag {name},',
  'notify.factor_with_label': '{factor} mit dem Namen „{label}“',
  'notify.when': 'Zeitpunkt: {date}',
  'notify.browser': 'Browser: {browser}',
  'notify.address': 'IP-Adresse: {address}',
  'notify.by_help_desk': 'Dies hat der Support veranlasst.',
  'notify.by_directory':
    'Dies wurde im VIP-Konto Ihrer Organisation geändert. Angegeben ist die Zeit, zu der wir davon erfahren haben.',
  'notify.if_not_you':
    'Wenn Sie das waren, müssen Sie nichts tun. Wenn nicht, ändern Sie Ihr Passwort und wenden Sie sich sofort an den Support.',
  'notify.if_not_asked':
    'Wenn Sie darum gebeten haben, müssen Sie nichts tun. Wenn nicht, wenden Sie sich sofort an den Support und ändern Sie Ihr Passwort.',
  'notify.if_password_known':
    'Wenn der Versuch nicht von Ihnen kam, kennt wahrscheinlich jemand anderes Ihr Passwort. Ändern Sie es jetzt. Wir senden diese Warnung höchstens einmal am Tag.',
  'notify.if_still_yours':
    'Wenn die Nummer noch Ihnen gehört, wenden Sie sich an den Support. Melden Sie sich sonst auf andere Weise an und fügen Sie Ihre neue Nummer hinzu.',
  'notify.factor_added.subject': 'Eine Anmeldemethode wurde hinzugefügt',
  'notify.factor_added.text': 'Diese Methode wurde Ihrem Konto hinzugefügt: {factor}',
  'notify.factor_removed.subject': 'Eine Anmeldemethode wurde entfernt',
  'notify.factor_removed.text': 'Diese Methode wurde aus Ihrem Konto entfernt: {factor}',
  'notify.factor_suspended.subject': 'Eine Anmeldemethode wurde gesperrt',
  'notify.factor_suspended.text': 'Diese Methode wurde gesperrt und funktioniert vorerst nicht: {factor}',
  'notify.number_given_up.subject': 'Eine Telefonnummer wurde gesperrt',
  'notify.number_given_up.text':
    'Laut Telefonanbieter ist diese Nummer nicht mehr in Betrieb, daher haben wir sie gesperrt: {factor}',
  'notify.recovery_codes_made.subject': 'Neue Notfallcodes wurden erstellt',
  'notify.recovery_codes_made.text':
    'Für Ihr Konto wurden neue Notfallcodes erstellt. Sobald sie gespeichert sind, gelten ältere nicht mehr.',
  'notify.recovery_code_used.subject': 'Ein Notfallcode wurde verwendet',
  'notify.recovery_code_used.text': 'Mit einem Ihrer Notfallcodes wurde auf Ihr Konto zugegriffen.',
  'notify.temporary_code_issued.subject': 'Ein temporärer Code wurde ausgegeben',
  'notify.temporary_code_issued.text':
    'Für Ihr Konto wurde ein temporärer Code ausgegeben. Er gilt einmal, bis {date}, anstelle dieser Methode: {factor}',
  'notify.user_reset.subject': 'Ihre Anmeldemethoden wurden zurückgesetzt',
  'notify.user_reset.text':
    'Alle Methoden und Notfallcodes für Ihren zweiten Anmeldeschritt wurden entfernt, und Sie wurden überall abgemeldet.',
  'notify.new_browser.subject': 'Anmeldung mit einem neuen Browser',
  'notify.new_browser.text':
    'Jemand hat sich mit einem Browser oder einer App, die wir nicht kennen, bei Ihrem Konto angemeldet.',
  'notify.push_denied.subject': 'Jemand kennt möglicherweise Ihr Passwort',
  'notify.push_denied.text':
    'Eine Anfrage an Ihr Telefon wurde in der App VIP Access abgelehnt. Wer sie gesendet hat, hatte die Passwortabfrage schon bestanden.',
  'notify.locked_out.subject': 'Zu viele falsche Codes wurden eingegeben',
  'notify.locked_out.text':
    'Jemand hat die Passwortabfrage bestanden und dann zu viele falsche Codes eingegeben.',
  'notify.invitation.subject': 'Ihre Einladung zum Einrichten eines zweiten Anmeldeschritts',
  'notify.invitation.text':
    'Ein zweiter Anmeldeschritt schützt Ihr Konto auch dann, wenn jemand Ihr Passwort kennt. Melden Sie sich zum Einrichten wie gewohnt an und geben Sie diesen Code ein, wenn nach Ihrer Einladung gefragt wird:',
  'notify.invitation.until': 'Der Code gilt bis {date}.',
  'notify.invitation.keep':
    'Geben Sie ihn an niemanden weiter. Wir fragen nie am Telefon oder per Nachricht danach. Wenn Sie diese Einladung nicht erwartet haben, wenden Sie sich an den Support.',
  'notify.factor': '{kind} ({hint})',
  'caller_check.title': 'Support: Sind Sie das?',
  'caller_check.push': 'Nur bestätigen, wenn Sie den Support angerufen haben. Keine Anmeldung.',
  'caller_check.mail':
    'Ihr Support-Code lautet {code}. Nennen Sie ihn nur der Person im Support, die Sie angerufen haben. Er dient nicht zur Anmeldung. Wenn Sie den Support nicht angerufen haben, nennen Sie ihn niemandem.',
  'caller_check.sms':
    'Support-Code: {code}. Nennen Sie ihn nur, wenn Sie selbst den Support angerufen haben. Er dient nicht zur Anmeldung.',
  'sms.confirm': '{details}. Freigabecode: {code}',
};
