import type { Translation } from './en';

/** French, model-written. */
export const fr: Translation = {
  'title.verify': 'Validation en deux étapes',
  'title.step-up': 'Confirmez votre identité',
  'title.enroll': 'Configurer la validation en deux étapes',
  'title.enroll-more': 'Ajouter une méthode',
  'title.enroll-token': 'Ajouter une appli ou un jeton',
  'title.enroll-phone': 'Ajouter un numéro de téléphone',
  'title.enroll-email': 'Ajouter une adresse e-mail',
  'title.enroll-passkey': 'Ajouter une clé d’accès',
  'title.enroll-totp': 'Ajouter une application d’authentification',
  'title.enroll-confirm': 'Saisissez votre code',
  'title.user-disabled': 'Vous ne pouvez pas vous connecter',
  'title.invitation': 'Saisissez votre code d’invitation',
  'title.recover': 'Utiliser un code de récupération',
  'title.resync': 'Resynchroniser votre jeton',
  'title.factors': 'Vos méthodes de validation',
  'title.factor-remove': 'Supprimer cette méthode\u00a0?',
  'title.recovery-codes': 'Enregistrez vos codes de récupération',
  'title.recovery-codes-new': 'Créer de nouveaux codes de récupération\u00a0?',
  'title.confirm': 'Approuver cette demande',
  'title.confirm-calling': 'Répondez au téléphone',
  'title.confirm-approved': 'Demande approuvée',
  'title.confirm-denied': 'Demande non approuvée',
  'title.confirm-closed': 'Cette demande est close',
  'title.unavailable': 'Nous rencontrons un problème de notre côté',
  'title.error': 'Cela n’a pas fonctionné',

  'action.verify': 'Valider',
  'action.continue': 'Continuer',
  'action.cancel': 'Annuler',
  'action.done': 'Terminé',
  'action.other_method': 'Utiliser une autre méthode',
  'action.send_sms': 'Recevoir un code par SMS',
  'action.send_voice': 'Recevoir un code par appel',
  'action.send_email': 'Recevoir un code par e-mail',
  'action.create_passkey': 'Créer une clé d’accès',
  'action.use_passkey': 'Utiliser ma clé d’accès',
  'action.approve_passkey': 'Approuver avec ma clé d’accès',
  'action.resend': 'Envoyer un nouveau code',
  'action.skip': 'Plus tard',
  'action.add': 'Ajouter une méthode',
  'action.rename': 'Renommer',
  'action.save': 'Enregistrer',
  'action.prefer': 'Utiliser par défaut',
  'action.remove': 'Supprimer',
  'action.forget': 'Oublier',
  'action.end_others': 'Fermer les autres sessions',
  'action.new_codes': 'Créer de nouveaux codes',
  'action.copy': 'Copier',
  'action.download': 'Télécharger',
  'action.print': 'Imprimer',
  'action.approve': 'Approuver',
  'action.call': 'M’appeler',
  'action.unlocked': 'Mon jeton a été déverrouillé',
  'action.retry': 'Réessayer',
  'action.open_authenticator': 'Ouvrir dans une application de cet appareil',
  'action.open_portal': 'Ouvrir le portail',
  'action.check_again': 'C’est configuré, continuer',
  'action.look_for_changes': 'Rechercher des modifications',

  'type.token': 'Appli ou jeton',
  'type.totp': 'Application d’authentification',
  'type.sms': 'SMS',
  'type.voice': 'Appel téléphonique',
  'type.email': 'E-mail',
  'type.passkey': 'Clé d’accès',
  'type.signer': 'Appareil de signature',
  'type.unknown': 'Autre méthode',
  'type.call': 'Approuver par appel',

  'field.code': 'Code de sécurité',
  'field.next_code': 'Code de sécurité suivant',
  'field.next_code_help': 'Attendez que le code change ou appuyez de nouveau sur le bouton du jeton.',
  'field.invitation': 'Code d’invitation',
  'field.recovery_code': 'Code de récupération',
  'field.credential_id': 'Identifiant du jeton (Credential ID)',
  'field.credential_id_help':
    'Dans l’appli VIP Access, il figure au-dessus du code de sécurité. Sur un jeton matériel, il est au dos. Il ressemble à {example}.',
  'field.phone_app_id_help':
    'Dans l’appli VIP Access, il figure au-dessus du code de sécurité. Il ressemble à {example}.',
  'field.phone': 'Numéro de téléphone',
  'field.phone_help': 'Par exemple, {example}',
  'field.email': 'Adresse e-mail',
  'field.label': 'Nom (facultatif)',
  'field.label_help': 'Pour distinguer vos méthodes.',
  'field.new_label': 'Nouveau nom',
  'field.remember': {
    one: 'Ne plus demander sur cet appareil pendant {count} jour',
    many: 'Ne plus demander sur cet appareil pendant {count} de jours',
    other: 'Ne plus demander sur cet appareil pendant {count} jours',
  },

  'code.any_token': 'Saisissez le code de sécurité de votre appli VIP Access ou de votre jeton.',
  'code.token': 'Saisissez le code de sécurité de votre appli ou jeton ({name}).',
  'code.any_app':
    'Saisissez le code de sécurité de votre application d’authentification, de VIP Access ou de votre jeton.',
  'code.totp': 'Saisissez le code de sécurité de votre application d’authentification.',
  'code.named_totp': 'Saisissez le code de sécurité de votre application d’authentification ({name}).',
  'code.temporary': 'Si l’assistance vous a donné un code temporaire, saisissez-le ici.',
  'code.offer_sms': 'Nous enverrons un code par SMS au {name}.',
  'code.offer_voice': 'Nous appellerons le {name} pour vous dicter un code.',
  'code.offer_email': 'Nous enverrons un code à {name}.',
  'code.sent_sms': 'Nous avons envoyé un code par SMS au {name}.',
  'code.sent_voice': 'Nous appelons le {name} pour vous dicter un code.',
  'code.maybe_sent': 'Si un code arrive sur {name}, saisissez-le ici.',
  'code.sent_email': 'Nous avons envoyé un code à {name}.',

  'passkey.intro':
    'Utilisez votre clé d’accès pour continuer. Votre appareil peut demander votre empreinte, votre visage ou votre code PIN.',
  'passkey.approve': 'Votre appareil n’affichera pas ces informations. Vérifiez-les ici.',
  'passkey.no_script': 'Les clés d’accès nécessitent JavaScript. Activez-le ou utilisez une autre méthode.',
  'passkey.unsupported':
    'Ce navigateur ne prend pas en charge les clés d’accès. Utilisez un autre navigateur ou une autre méthode.',
  'passkey.cancelled':
    'La demande de clé d’accès a été annulée ou n’a pas abouti. Réessayez ou utilisez une autre méthode.',
  'passkey.device_failed':
    'Votre appareil n’a pas pu traiter la demande de clé d’accès. Utilisez un autre appareil, une autre clé de sécurité ou une autre méthode.',
  'passkey.no_answer': 'Le serveur n’a pas répondu. Vérifiez votre connexion, puis réessayez.',
  'passkey.unavailable':
    'Les clés d’accès sont indisponibles pour le moment. Réessayez dans quelques minutes.',
  'passkey.duplicate':
    'Cet appareil a déjà une clé d’accès pour votre compte. Utilisez un autre appareil ou une autre clé de sécurité.',

  'verify.unusable':
    'Impossible d’utiliser cette méthode ({name}) pour le moment. Utilisez une autre méthode ou contactez l’assistance.',
  'verify.one_token':
    'Après plusieurs codes erronés, seul ce jeton est vérifié. Pour en utiliser un autre, choisissez-le ci-dessous.',
  'verify.others': 'Autres méthodes de validation',
  'verify.resync': 'Vos codes sont refusés\u00a0? Resynchronisez votre jeton',

  'enroll.intro': 'Une deuxième étape protège votre compte, même si quelqu’un découvre votre mot de passe.',
  'enroll.other_method':
    'La page demandée n’accepte que certaines méthodes, et vous n’en avez encore aucune.',
  'enroll.choose': 'Choisissez comment confirmer votre identité.',
  'enroll.none': 'Vous ne pouvez ajouter aucune méthode vous-même. Contactez l’assistance.',
  'enroll.recommended': 'Recommandé',
  'enroll.token': 'L’appli VIP Access ou un jeton matériel. Fonctionne hors ligne.',
  'enroll.phone_app_name': 'Appli mobile',
  'enroll.phone_app': 'L’appli VIP Access sur votre téléphone, où vous approuvez les demandes.',
  'enroll.sms': 'Un code envoyé sur votre mobile.',
  'enroll.voice': 'Un code dicté sur un mobile ou un fixe.',
  'enroll.email': 'Un code envoyé dans votre boîte de réception.',
  'enroll.passkey':
    'Votre empreinte, votre visage, le verrouillage de l’écran ou une clé de sécurité. Un faux site ne peut pas l’utiliser.',
  'enroll.totp':
    'Toute application qui scanne un code QR, comme Google ou Microsoft Authenticator. Fonctionne hors ligne.',
  'enroll.weaker':
    'Les codes que nous vous envoyons peuvent être interceptés\u00a0: ils vous protègent moins que d’autres méthodes.',
  'enroll.deadline': 'Vous pouvez reporter cette étape jusqu’au {date}.',
  'enroll.token_intro':
    'Ouvrez l’appli VIP Access sur votre téléphone ou votre ordinateur, ou prenez votre jeton matériel.',
  'enroll.phone_app_intro':
    'Ouvrez l’appli VIP Access sur votre téléphone. Aucun autre jeton ne peut approuver de demande.',
  'enroll.sms_intro': 'Nous vous enverrons un code par SMS pour vérifier le numéro.',
  'enroll.voice_intro': 'Nous vous appellerons avec un code pour vérifier le numéro.',
  'enroll.email_intro': 'Nous vous enverrons un code pour vérifier l’adresse.',
  'enroll.enter_code': 'Saisir le code envoyé à {name}',
  'enroll.passkey_intro':
    'Votre navigateur vous demandera où enregistrer la clé d’accès : sur cet appareil, sur votre téléphone ou sur une clé de sécurité.',
  'enroll.totp_intro': 'Scannez ce code QR avec votre application d’authentification.',
  'enroll.totp_picture': 'Code QR pour votre application d’authentification',
  'enroll.totp_by_hand': 'Impossible de le scanner ? Saisissez plutôt cette clé dans l’application :',
  'enroll.totp_copied': 'Clé copiée.',
  'enroll.totp_copy_failed': 'La copie a échoué. Sélectionnez la clé et copiez-la vous-même.',
  'enroll.totp_code': 'Saisissez les six chiffres que l’application affiche alors.',
  'enroll.change_phone': 'Utiliser un autre numéro',
  'enroll.change_email': 'Utiliser une autre adresse',

  'invitation.intro':
    'Pour configurer votre deuxième étape de connexion, saisissez le code de votre invitation. Il prouve que ce compte est le vôtre.',
  'invitation.none': 'Vous n’avez pas d’invitation, ou elle a expiré ? Demandez-en une à l’assistance.',
  'invitation.after_last':
    'C’est votre dernière méthode. Pour en ajouter une de nouveau, il vous faudra une invitation de l’assistance.',
  'directory.set_up':
    'Votre organisation gère vos jetons et téléphones, et aucun ne fonctionne ici. Configurez-en un dans le portail, qui s’ouvre dans un nouvel onglet, puis revenez.',
  'directory.ask':
    'Votre organisation gère vos jetons et téléphones, et aucun ne fonctionne ici. Demandez à votre assistance informatique d’en configurer un, puis continuez.',
  'directory.note': 'Votre organisation gère vos jetons et téléphones.',
  'directory.wanted': 'Ici, il vous faut : {methods}',
  'directory.phone_app': 'VIP Access sur votre téléphone',
  'directory.after_loss':
    'Si vous avez perdu un jeton ou un téléphone, signalez-le dès maintenant à votre assistance informatique, car il peut aussi ouvrir d’autres systèmes. Configurez-en ensuite un nouveau.',
  'recover.intro':
    'Saisissez l’un des codes de récupération que vous avez enregistrés. Chacun ne sert qu’une fois.',

  'resync.intro': 'Pour resynchroniser votre jeton ({name}), saisissez deux codes consécutifs.',
  'resync.others': 'Resynchroniser un autre jeton',

  'factors.after_temporary_code':
    'Vous avez utilisé un code temporaire, qui ne sert qu’une fois. S’il vous faut une nouvelle méthode, ajoutez-la maintenant. Vous avez {time} pour le faire.',
  'factors.after_recovery_code':
    'Vous avez utilisé un code de récupération. Si vous avez perdu une méthode, ajoutez-en une maintenant, puis supprimez l’ancienne. Vous avez {time} pour le faire.',
  'factors.after_last_code': 'Ensuite, sans méthode ni nouveaux codes, vous devrez contacter l’assistance.',
  'factors.none': 'Vous n’avez pas encore de méthode. Ajoutez-en une pour protéger votre compte.',
  'factors.suggested': 'Ce compte devrait utiliser une autre méthode. Veuillez en ajouter une.',
  'factors.needed': 'Pour supprimer cette méthode, ajoutez-en d’abord une autre.',
  'factors.preferred': 'Par défaut',
  'factors.suspended': 'Suspendue',
  'factors.managed': 'Gérée par votre organisation',
  'factors.synced': 'Synchronisable entre appareils',
  'factors.not_synced': 'Sur un seul appareil ou une clé de sécurité',
  'factors.added': 'Ajout le {date}',
  'factors.last_used': 'Dernière utilisation le {date}',
  'factors.remove_warning': 'Vous ne pourrez plus l’utiliser, et vos appareils mémorisés seront oubliés.',

  'devices.heading': 'Appareils mémorisés',
  'devices.unknown': 'Navigateur inconnu',
  'devices.current': 'Ce navigateur',
  'devices.until': 'Mémorisé jusqu’au {date}',

  'title.activity': 'Activité récente',
  'factors.expires_soon': 'Votre jeton {name} expire le {date}. Ajoutez une autre méthode d’ici là.',
  'activity.text':
    'Si une action ne vient pas de vous, fermez vos autres sessions et changez votre mot de passe.',
  'activity.none': 'Aucune activité récente.',
  'activity.by_help_desk': 'Par l’assistance',
  'activity.by_directory': 'Dans le compte VIP de votre organisation',
  'activity.login': 'Connexion',
  'activity.step_up': 'Nouvelle validation',
  'activity.api_login': 'Connexion depuis un programme',
  'activity.code_rejected': 'Code incorrect saisi',
  'activity.locked_out': 'Blocage après trop de codes incorrects',
  'activity.factor_added': 'Méthode ajoutée',
  'activity.factor_removed': 'Méthode supprimée',
  'activity.factor_renamed': 'Méthode renommée',
  'activity.factor_preferred': 'Méthode préférée modifiée',
  'activity.factor_resynced': 'Jeton resynchronisé',
  'activity.factor_suspended': 'Méthode suspendue',
  'activity.factor_resumed': 'Méthode réactivée',
  'activity.factor_unlocked': 'Méthode débloquée',
  'activity.token_enabled': 'Jeton réactivé pour être ajouté de nouveau',
  'activity.recovery_codes_made': 'Nouveaux codes de récupération créés',
  'activity.device_remembered': 'Appareil mémorisé',
  'activity.device_forgotten': 'Appareil oublié',
  'activity.temporary_code_issued': 'Code temporaire émis',
  'activity.temporary_code_cleared': 'Code temporaire retiré',
  'activity.invitation_issued': 'Invitation créée',
  'activity.invitation_accepted': 'Code d’invitation saisi',
  'activity.lockout_cleared': 'Blocage levé',
  'activity.sessions_revoked': 'Toutes les sessions fermées',
  'activity.other_sessions_ended': 'Autres sessions fermées',
  'activity.user_reset': 'Toutes les méthodes supprimées',
  'activity.caller_check_sent': 'Vérification envoyée pour un appel à l’assistance',
  'activity.caller_check_passed': 'L’appelant a réussi la vérification',
  'activity.caller_check_failed': 'L’appelant a échoué à la vérification',
  'activity.caller_check_skipped': 'Appelant vérifié autrement',
  'activity.other': 'Autre activité',
  'activity.method.recovery_code': 'Code de récupération',
  'activity.method.temporary_code': 'Code temporaire',
  'activity.method.device': 'Appareil mémorisé',
  'activity.method.no_factor': 'Sans seconde étape',
  'activity.method.skip': 'Sans seconde étape',
  'activity.method.external': 'Validé par un autre service',
  'activity.method.push': 'Approuvé dans l’appli',
  'activity.method.call': 'Appel téléphonique',
  'activity.push_denied': 'Demande refusée dans l’appli',
  'activity.push_denied.login': 'Connexion refusée dans l’appli',
  'activity.push_denied.step_up': 'Vérification d’identité refusée dans l’appli',
  'activity.push_denied.confirmation': 'Opération refusée dans l’appli',
  'activity.confirmation_approved': 'Opération approuvée',
  'activity.confirmation_denied': 'Opération non approuvée',

  'sessions.heading': 'Autres sessions',
  'sessions.text':
    'Si vous avez laissé une session ouverte ailleurs, ou si quelqu’un d’autre a pu se connecter, fermez vos autres sessions. Celle-ci reste ouverte.',

  'recovery.heading': 'Codes de récupération',
  'recovery.left': {
    one: 'Il vous reste {count} code de récupération.',
    many: 'Il vous reste {count} de codes de récupération.',
    other: 'Il vous reste {count} codes de récupération.',
  },
  'recovery.none':
    'Vous n’avez aucun code de récupération. Créez-en pour garder l’accès si vous perdez votre téléphone.',
  'recovery.intro':
    'Si vous perdez votre téléphone ou votre jeton, ces codes vous permettent de vous connecter. Chacun ne sert qu’une fois.',
  'recovery.keep':
    'Conservez-les en lieu sûr, par exemple dans un gestionnaire de mots de passe. Ils ne seront plus affichés.',
  'recovery.unsaved': 'Vous n’avez pas confirmé avoir enregistré vos derniers codes de récupération.',
  'recovery.unsaved_created': 'Ils ont été créés le {date}.',
  'recovery.unsaved_work': 'Ces codes fonctionnent. Si vous les avez, confirmez-le ici.',
  'recovery.older_work':
    'Vos anciens codes fonctionnent encore aussi, et cesseront de fonctionner dès votre confirmation.',
  'recovery.unsaved_lost':
    'Si vous ne les avez pas, créez de nouveaux codes. Une fois enregistrés, ils remplacent tous les autres.',
  'recovery.replace': 'Vos anciens codes ne fonctionneront plus.',
  'recovery.made_for': 'Créés pour {name} le {date}.',
  'recovery.copied': 'Codes copiés.',
  'recovery.copy_failed': 'Copie impossible. Sélectionnez les codes et copiez-les vous-même.',
  'recovery.saved': 'Je les ai enregistrés',

  'confirm.intro': 'Vérifiez les détails. N’approuvez que si vous êtes à l’origine de cette demande.',
  'confirm.compare': 'Vérifiez que le message indique les mêmes détails.',
  'confirm.offer_call':
    'Nous appellerons le {name}. Pour approuver, tapez les chiffres que nous afficherons ensuite.',
  'confirm.calling':
    'Nous vous appelons. Lorsque vous y êtes invité, tapez ces chiffres sur votre téléphone\u00a0:',
  'confirm.following': 'Cette page se mettra à jour à la fin de l’appel.',
  'confirm.signer':
    'Tapez ce nombre sur votre appareil de signature ({name}), puis saisissez le code affiché.',
  'confirm.how_call': 'Vous tapez des chiffres sur votre téléphone',
  'confirm.how_voice': 'Nous dictons un code à saisir ici',
  'confirm.others': 'Autres façons d’approuver',
  'confirm.approved': 'Continuez pour terminer votre demande.',
  'confirm.failed':
    'Un problème est survenu avec votre demande. Vérifiez si elle a abouti avant de la refaire.',
  'confirm.denied': 'Votre demande n’a pas été exécutée.',

  'title.push': 'Regardez votre téléphone',
  'action.push': 'Envoyer une demande à mon téléphone',
  'action.use_code': 'Saisir plutôt un code',
  'push.offer': 'Approuvez dans l’application VIP Access de votre téléphone ({name}).',
  'push.sending': 'Nous envoyons une demande à votre téléphone ({name}).',
  'push.approve': 'Ouvrez l’application VIP Access ({name}) et approuvez la demande.',
  'push.enter_number':
    'Ouvrez l’application VIP Access ({name}), approuvez la demande et saisissez ce nombre :',
  'push.still_approve': 'Vous pouvez encore approuver la demande dans l’application VIP Access ({name}).',
  'push.still_enter_number':
    'Vous pouvez encore approuver la demande dans l’application VIP Access ({name}), avec ce nombre :',
  'push.answered': 'J’ai répondu sur mon téléphone',
  'push.ended': 'La demande sur votre téléphone a pris fin.',
  'push.following': 'Cette page continuera d’elle-même après votre réponse.',
  'push.login': 'Se connecter ?',
  'push.from': 'Depuis {browser}, adresse {address}',
  'error.push_failed': 'La demande n’a pas atteint votre téléphone. Réessayez ou utilisez une autre méthode.',
  'error.push_expired':
    'La demande sur votre téléphone a expiré. Envoyez-en une autre ou utilisez une autre méthode.',
  'error.push_withdrawn':
    'La demande sur votre téléphone n’est plus valable. Envoyez-en une nouvelle ou utilisez une autre méthode.',
  'error.push_wrong_number':
    'Le nombre saisi dans l’application n’était pas celui de cette page. Envoyez une autre demande ou utilisez une autre méthode.',
  'error.push_too_soon':
    'Une demande attend déjà sur votre téléphone. Si elle ne vient pas de vous, refusez-la.',
  'error.too_many_pushes':
    'Trop de demandes à votre téléphone sont restées sans approbation. Utilisez une autre méthode ou patientez.',
  'error.too_many_undelivered_pushes':
    'Plusieurs demandes n’ont pas atteint votre téléphone. Utilisez une autre méthode ou patientez.',
  'error.push_paused':
    'En raison d’un problème de notre côté, nous ne pouvons pas envoyer de demande à votre téléphone pour l’instant. Utilisez une autre méthode ou patientez.',
  'error.push_denied': 'La demande a été refusée sur votre téléphone.',
  'error.push_denied_login':
    'La demande a été refusée sur votre téléphone, la connexion n’a donc pas eu lieu. Pour réessayer, recommencez.',

  'call.busy': 'La ligne était occupée. Réessayez ou utilisez une autre méthode.',
  'call.no_answer': 'Personne n’a répondu. Réessayez ou utilisez une autre méthode.',
  'call.hung_up': 'L’appel s’est terminé avant votre approbation. Réessayez ou utilisez une autre méthode.',
  'call.wrong_digits': 'Les chiffres tapés n’étaient pas ceux de cette page.',
  'call.declined': 'La demande a été refusée pendant l’appel.',
  'call.expired': 'Le délai de l’appel est écoulé. Réessayez ou utilisez une autre méthode.',
  'call.failed': 'L’appel n’a pas abouti. Réessayez ou utilisez une autre méthode.',

  'notice.code_sent':
    'Votre code est en route. Si vous en recevez plusieurs, seul le plus récent fonctionne.',
  'notice.invitation_accepted': 'Votre invitation est acceptée.',
  'notice.directory_unchanged': 'Nous avons vérifié, et vos jetons et téléphones n’ont pas changé.',
  'notice.last_recovery_code': 'C’était votre dernier code de récupération.',
  'notice.recovery_codes_saved': 'Vos codes de récupération sont marqués comme enregistrés.',
  'notice.form_returned':
    'Rien n’a encore été modifié, car nous devions d’abord confirmer votre identité. Réessayez ci-dessous.',
  'notice.form_not_sent':
    'Votre demande n’a pas encore été traitée. Confirmez votre identité, puis refaites-la.',
  'notice.form_sent_twice':
    'Cette demande n’a pas été traitée, mais une autre a été transmise juste avant. Si vous l’avez envoyée deux fois, vérifiez le résultat de la première avant de la refaire.',
  'notice.factor_added': 'La méthode a été ajoutée.',
  'notice.factor_removed': 'La méthode a été supprimée.',
  'notice.factor_renamed': 'Le nom a été modifié.',
  'notice.factor_preferred': 'Votre méthode par défaut a été modifiée.',
  'notice.device_forgotten': 'Un code sera de nouveau demandé sur cet appareil.',
  'notice.other_sessions_ended': 'Vos autres sessions sont en cours de fermeture.',

  'limit.attempts': {
    one: 'Il vous reste {count} essai.',
    many: 'Il vous reste {count} d’essais.',
    other: 'Il vous reste {count} essais.',
  },
  'limit.wait_over': 'Vous pouvez réessayer maintenant.',
  'limit.resend_over': 'Vous pouvez maintenant demander un nouveau code.',
  'advice.wait_outlasts_login':
    'Cette connexion expirera pendant l’attente, vous devrez donc vous reconnecter.',
  'advice.change_may_be_made':
    'Si vous faisiez une modification, elle a peut-être été enregistrée. Vérifiez avant de recommencer.',
  'advice.wait_outlasts_login_optional': 'Si vous patientez, vous devrez vous reconnecter.',
  'advice.wait_outlasts_request': 'Si vous patientez, vous devrez refaire cette demande.',
  'advice.earlier_code_works': 'Le code envoyé précédemment peut encore être saisi.',
  'advice.wrong_id_counts': 'Un identifiant erroné compte comme une tentative, tout comme un code erroné.',
  'advice.ignore_push': 'Si une demande arrive malgré tout sur votre téléphone, ignorez-la.',
  'advice.token_inactive':
    'Un de vos jetons a été désactivé. Si le code en provient, connectez-vous autrement et ajoutez-le de nouveau, ou contactez l’assistance.',
  'advice.token_locked':
    'L’un de vos jetons est verrouillé. Si le code en provient, utilisez une autre méthode ou demandez à l’assistance de le déverrouiller.',
  'advice.app_still_works': 'Un code de votre application d’authentification fonctionne toujours.',
  'advice.scan_again':
    'Si l’échec persiste, supprimez l’entrée dans votre application et scannez à nouveau ce code QR.',
  'advice.check_clock':
    'L’horloge de votre téléphone semble décalée de quelques minutes. Activez le réglage automatique de l’heure et réessayez.',
  'advice.lock_may_end':
    'Si le verrouillage prend fin de lui-même après un certain temps, un code de votre jeton fonctionnera alors ici.',
  'advice.changed_at_vip':
    'Nous venons d’apprendre une modification de votre compte VIP, le code est donc peut-être correct. Saisissez-le à nouveau.',
  'advice.choose_token':
    'Si le code est correct, choisissez son jeton par son nom : il est peut-être verrouillé ou n’a pas été vérifié.',
  'limit.wait': 'Vous pourrez réessayer {when}.',

  'strategy.tokens_and_apps_only':
    'Seul un code de votre application d’authentification, de votre jeton ou de l’application VIP Access est accepté ici. Pour utiliser une autre méthode ou un code de récupération, connectez-vous sur le site ou dans l’application.',
  'strategy.tokens_only':
    'Seul un code de votre jeton ou de l’application VIP Access est accepté ici. Pour utiliser une autre méthode ou un code de récupération, connectez-vous sur le site ou dans l’application.',
  'strategy.enroll_elsewhere':
    'Vous n’avez pas encore de méthode de validation. Pour en ajouter une, connectez-vous sur le site ou dans l’application.',
  'strategy.resync_elsewhere':
    'Votre jeton est désynchronisé. Pour y remédier, connectez-vous sur le site ou dans l’application.',

  'error.malformed_code': 'Saisissez les chiffres du code. Il y en a généralement six.',
  'error.malformed_recovery_code':
    'Cela ne ressemble pas à un code de récupération. Saisissez un code entier, tel que vous l’avez enregistré.',
  'error.malformed_request':
    'Une information est manquante ou non valide. Vérifiez votre saisie et réessayez.',
  'error.invalid_label': 'Saisissez un nom de 64 caractères au plus, sur une ligne.',
  'error.wrong_factor_type': 'Cette méthode ne convient pas ici. Choisissez-en une autre.',
  'error.body_not_parsed':
    'Cette requête ne peut pas être confirmée, car aucun analyseur de corps ne s’est exécuté avant vip.confirm. Placez express.json() ou express.urlencoded() en amont.',
  'error.body_multipart':
    'vip.confirm ne peut pas lier une approbation à un corps multipart. Envoyez d’abord les fichiers, puis confirmez un formulaire ou une requête JSON qui les désigne.',
  'error.second_factor_required': 'Terminez la validation en deux étapes pour vous connecter.',
  'error.no_challenge': 'Votre connexion a expiré ou est déjà terminée. Reconnectez-vous.',
  'error.step_up_expired':
    'Le délai pour confirmer votre identité a expiré et rien n’a été modifié. Continuez pour réessayer.',
  'error.step_up_required': 'Confirmez votre identité pour continuer.',
  'error.confirmation_required': 'Approuvez cette demande pour continuer.',
  'error.csrf': 'Ce formulaire était périmé ou provenait d’un autre site. Actualisez la page et réessayez.',
  'error.forbidden':
    'Vous ne pouvez pas faire cela ici. Si vous pensez qu’il s’agit d’une erreur, contactez l’assistance.',
  'error.nothing_to_verify':
    'Votre session est déjà ouverte et il n’y a rien à valider. Revenez en arrière pour continuer.',
  'error.method_forbidden': 'Vous ne pouvez pas utiliser cette méthode ici. Choisissez-en une autre.',
  'error.enrollment_forbidden':
    'Vous ne pouvez pas ajouter cette méthode. Choisissez-en une autre ou contactez l’assistance.',
  'error.removal_needs_help_desk': 'Seule l’assistance peut supprimer cette méthode.',
  'error.managed_factor':
    'Votre organisation gère cette méthode, vous ne pouvez donc pas la modifier ici. Utilisez son portail ou contactez votre assistance informatique.',
  'error.user_disabled':
    'Votre organisation a désactivé votre compte VIP ou ne peut pas vous l’associer, vous ne pouvez donc pas vous connecter. Contactez votre assistance informatique.',
  'error.user_locked':
    'Votre compte VIP est verrouillé, vos jetons et téléphones ne fonctionnent donc pas pour le moment. Demandez à votre assistance informatique de le déverrouiller.',
  'error.factor_not_supported':
    'Cette méthode ne fonctionne pas sur ce site. Utilisez-en une autre ou contactez votre assistance.',
  'error.skip_forbidden': 'Cette étape est obligatoire. Terminez-la pour continuer.',
  'error.confirmation_closed':
    'Cette demande a expiré ou est déjà terminée. Vérifiez si elle a abouti avant de la refaire.',
  'error.unknown_factor': 'Cette méthode n’est plus associée à votre compte. Choisissez-en une autre.',
  'error.unknown_device': 'Cet appareil est déjà oublié. Vous n’avez rien d’autre à faire.',
  'error.too_large': 'Cette demande est trop volumineuse. Raccourcissez-la et réessayez.',
  'error.token_closed':
    'Après trop de codes incorrects, ce jeton ne fonctionne que dans un navigateur où vous avez déjà ouvert une session. Utilisez un tel navigateur ou une autre méthode, ou contactez l’assistance.',
  'error.token_nearly_closed':
    'Après un code incorrect de plus, ce jeton ne fonctionnera que dans un navigateur où vous avez déjà ouvert une session. Vérifiez bien le code ou utilisez une autre méthode.',
  'error.token_nearly_locked':
    'Un code incorrect de plus verrouillera ce jeton. Vérifiez bien le code ou utilisez une autre méthode.',
  'error.factor_locked':
    'Ce jeton est verrouillé après trop de codes incorrects. Utilisez une autre méthode ou demandez à l’assistance de le déverrouiller.',
  'error.factor_inactive':
    'Cette méthode a été désactivée, peut-être faute d’avoir servi depuis longtemps. Connectez-vous autrement et ajoutez-la de nouveau, ou contactez l’assistance.',
  'error.factor_disabled': 'Cette méthode est désactivée. Utilisez-en une autre ou contactez l’assistance.',
  'error.factor_suspended': 'Cette méthode est suspendue. Utilisez-en une autre ou contactez l’assistance.',
  'error.factor_unusable':
    'Cette méthode a expiré ou ne fonctionne plus. Utilisez-en une autre ou contactez l’assistance.',
  'error.number_given_up':
    'L’opérateur indique que ce numéro n’est plus en service. Utilisez une autre méthode ou contactez l’assistance.',
  'error.last_factor': 'C’est votre seule méthode. Ajoutez-en une autre avant de la supprimer.',
  'error.too_many_factors':
    'Vous avez atteint le nombre maximal de méthodes. Supprimez-en une avant d’en ajouter une autre.',
  'error.no_method':
    'Aucune de vos méthodes ne convient ici. Ajoutez-en une autre ou contactez l’assistance.',
  'error.method_not_offered':
    'Cette méthode n’est pas disponible pour cette demande. Choisissez-en une autre.',
  'error.no_factor_yet': 'Vous n’avez pas encore de méthode de validation. Commencez par en ajouter une.',
  'error.invalid_code': 'Ce code n’a pas fonctionné. Vérifiez-le ou utilisez-en un nouveau.',
  'error.recovery_codes_replaced':
    'Ces codes de récupération ont été remplacés et ne fonctionnent plus. Conservez les plus récents, ou créez-en de nouveaux.',
  'error.malformed_invitation':
    'Cela ne ressemble pas à un code d’invitation. Il comporte 16 lettres et chiffres.',
  'error.invalid_invitation':
    'Ce code d’invitation est incorrect ou n’est plus valable. Vérifiez-le et utilisez votre invitation la plus récente.',
  'error.invitation_expired': 'Cette invitation a expiré. Demandez-en une nouvelle à l’assistance.',
  'error.invitation_required':
    'Saisissez votre code d’invitation avant d’ajouter une méthode. Si vous n’en avez pas, adressez-vous à l’assistance.',
  'error.invitation_ended':
    'L’invitation que vous avez saisie a expiré ou a été remplacée. Saisissez-en une plus récente ou adressez-vous à l’assistance.',
  'error.invitation_not_needed': 'Vous n’avez pas besoin de code d’invitation.',
  'error.invitation_comes_first':
    'Utilisez d’abord votre invitation pour ajouter une méthode. Vous pourrez ensuite fermer les autres sessions.',
  'error.invalid_recovery_code':
    'Ce code de récupération est incorrect ou déjà utilisé. Vérifiez-le ou utilisez-en un autre.',
  'error.passkey_wrong_origin':
    'Les clés d’accès ne fonctionnent pas à cette adresse web. Utilisez une autre méthode ou contactez l’assistance.',
  'error.invalid_passkey': 'Cette clé d’accès n’a pas fonctionné. Réessayez ou utilisez une autre méthode.',
  'error.temporary_code_spent':
    'Un code temporaire n’est pas valable pour cette demande, et celui-ci est désormais épuisé. Utilisez une autre méthode ou contactez l’assistance.',
  'error.code_expired': 'Ce code a expiré ou a été remplacé. Demandez-en un nouveau.',
  'error.code_not_sent': 'Aucun code n’est en attente. Demandez-en un nouveau.',
  'error.totp_not_started':
    'Cette configuration a expiré ou est déjà terminée. Scannez le nouveau code QR et saisissez le code de cette entrée.',
  'error.next_code_required': 'Votre jeton est désynchronisé. Saisissez deux codes consécutifs.',
  'error.invalid_phone': 'Ce numéro semble incorrect. Vérifiez-le et ajoutez l’indicatif du pays.',
  'error.phone_not_allowed':
    'Nous ne pouvons pas envoyer de codes à ce numéro. Utilisez un autre numéro ou une autre méthode.',
  'error.invalid_email': 'Cette adresse semble incorrecte. Vérifiez son orthographe.',
  'error.credential_refused':
    'Impossible de l’ajouter à votre compte. Vérifiez votre saisie ou contactez l’assistance.',
  'error.already_enrolled': 'Cette méthode est déjà associée à votre compte. Ajoutez-en une autre.',
  'error.too_many_attempts': 'Trop de codes incorrects.',
  'error.locked_out':
    'Votre compte est verrouillé après trop de codes incorrects. Utilisez un code de récupération ou contactez l’assistance.',
  'error.send_paused': 'Nous ne pouvons pas encore renvoyer de code ni rappeler.',
  'error.code_awaited_elsewhere':
    'Une connexion dans un autre navigateur attend son code, et un nouveau code le remplacerait. Terminez ou annulez cette connexion, utilisez une autre méthode ou patientez.',
  'error.send_too_soon': 'Nous venons d’envoyer un code. Laissez-lui le temps d’arriver.',
  'error.too_many_sends':
    'Nous avons envoyé trop de codes pour le moment. Utilisez une autre méthode ou patientez.',
  'error.send_failed': 'Nous n’avons pas pu envoyer le code. Réessayez ou utilisez une autre méthode.',
  'error.send_uncertain':
    'En raison d’un problème de notre côté, nous ne savons pas si votre code est parti. Si rien n’arrive, demandez-en un nouveau.',
  'error.unavailable': 'La validation est indisponible pour le moment. Réessayez dans quelques minutes.',

  'notify.greeting': 'Bonjour {name},',
  'notify.factor_with_label': '{factor}, sous le nom « {label} »',
  'notify.when': 'Quand : {date}',
  'notify.browser': 'Navigateur : {browser}',
  'notify.address': 'Adresse IP : {address}',
  'notify.by_help_desk': 'Cette action a été faite par l’assistance.',
  'notify.by_directory':
    'Cette modification a été faite dans le compte VIP de votre organisation. L’heure indiquée est celle où nous l’avons appris.',
  'notify.if_not_you':
    'Si c’était vous, vous n’avez rien à faire. Sinon, changez votre mot de passe et contactez immédiatement l’assistance.',
  'notify.if_not_asked':
    'Si vous l’avez demandé, vous n’avez rien à faire. Sinon, contactez immédiatement l’assistance et changez votre mot de passe.',
  'notify.if_password_known':
    'Si cette tentative ne venait pas de vous, quelqu’un connaît sans doute votre mot de passe. Changez-le maintenant. Nous envoyons cette alerte au plus une fois par jour.',
  'notify.if_still_yours':
    'Si ce numéro est toujours le vôtre, contactez l’assistance. Sinon, connectez-vous autrement et ajoutez votre nouveau numéro.',
  'notify.factor_added.subject': 'Une méthode de connexion a été ajoutée',
  'notify.factor_added.text': 'Cette méthode a été ajoutée à votre compte : {factor}',
  'notify.factor_removed.subject': 'Une méthode de connexion a été supprimée',
  'notify.factor_removed.text': 'Cette méthode a été supprimée de votre compte : {factor}',
  'notify.factor_suspended.subject': 'Une méthode de connexion a été suspendue',
  'notify.factor_suspended.text':
    'Cette méthode a été suspendue et ne fonctionne plus pour le moment : {factor}',
  'notify.number_given_up.subject': 'Un numéro de téléphone a été suspendu',
  'notify.number_given_up.text':
    'Selon l’opérateur, ce numéro n’est plus en service. Nous l’avons donc suspendu : {factor}',
  'notify.recovery_codes_made.subject': 'De nouveaux codes de récupération ont été créés',
  'notify.recovery_codes_made.text':
    'De nouveaux codes de récupération ont été créés pour votre compte. Une fois enregistrés, les anciens ne fonctionnent plus.',
  'notify.recovery_code_used.subject': 'Un code de récupération a été utilisé',
  'notify.recovery_code_used.text': 'Un de vos codes de récupération a servi à accéder à votre compte.',
  'notify.temporary_code_issued.subject': 'Un code temporaire a été émis',
  'notify.temporary_code_issued.text':
    'Un code temporaire a été émis pour votre compte. Il sert une fois, jusqu’au {date}, à la place de cette méthode : {factor}',
  'notify.user_reset.subject': 'Vos méthodes de connexion ont été réinitialisées',
  'notify.user_reset.text':
    'Toutes les méthodes et tous les codes de récupération de votre deuxième étape ont été supprimés, et toutes vos sessions ont été fermées.',
  'notify.new_browser.subject': 'Connexion depuis un nouveau navigateur',
  'notify.new_browser.text':
    'Quelqu’un s’est connecté à votre compte depuis un navigateur ou une appli que nous ne reconnaissons pas.',
  'notify.push_denied.subject': 'Quelqu’un connaît peut-être votre mot de passe',
  'notify.push_denied.text':
    'Une demande envoyée à votre téléphone a été refusée dans l’appli VIP Access. Son auteur avait déjà passé l’étape du mot de passe.',
  'notify.locked_out.subject': 'Trop de codes incorrects ont été saisis',
  'notify.locked_out.text':
    'Quelqu’un a passé l’étape du mot de passe, puis a saisi trop de codes incorrects.',
  'notify.invitation.subject': 'Votre invitation à configurer une deuxième étape de connexion',
  'notify.invitation.text':
    'Une deuxième étape protège votre compte, même si quelqu’un découvre votre mot de passe. Pour la configurer, connectez-vous comme d’habitude et saisissez ce code quand votre invitation vous est demandée :',
  'notify.invitation.until': 'Le code est valable jusqu’au {date}.',
  'notify.invitation.keep':
    'Ne le donnez à personne. Nous ne vous le demanderons jamais par téléphone ni par message. Si vous n’attendiez pas cette invitation, contactez l’assistance.',
  'notify.factor': '{kind} ({hint})',
  'caller_check.title': 'Assistance : est-ce vous ?',
  'caller_check.push': 'Approuvez si vous avez appelé l’assistance. Pas une connexion.',
  'caller_check.mail':
    'Votre code d’assistance est {code}. Ne le donnez qu’à la personne que vous avez appelée. Il ne permet pas de se connecter. Si vous n’avez pas appelé l’assistance, ne le donnez à personne.',
  'caller_check.sms':
    'Code assistance : {code}. Donnez-le seulement si vous nous appelez. Il ne permet pas de se connecter.',
  'sms.confirm': '{details}. Code pour approuver: {code}',
};
