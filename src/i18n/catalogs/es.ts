import type { Translation } from './en';

/** Spanish, model-written. */
export const es: Translation = {
  'title.verify': 'Verificación en dos pasos',
  'title.step-up': 'Confirma tu identidad',
  'title.enroll': 'Configura la verificación en dos pasos',
  'title.enroll-more': 'Añade un método',
  'title.enroll-token': 'Añade una app o un token',
  'title.enroll-phone': 'Añade un número de teléfono',
  'title.enroll-email': 'Añade una dirección de correo',
  'title.enroll-passkey': 'Añadir una llave de acceso',
  'title.enroll-totp': 'Añadir una app de autenticación',
  'title.enroll-confirm': 'Introduce tu código',
  'title.user-disabled': 'No puedes iniciar sesión',
  'title.invitation': 'Escribe tu código de invitación',
  'title.recover': 'Usar un código de recuperación',
  'title.resync': 'Resincroniza tu token',
  'title.factors': 'Tus métodos de verificación',
  'title.factor-remove': '¿Eliminar este método?',
  'title.recovery-codes': 'Guarda tus códigos de recuperación',
  'title.recovery-codes-new': '¿Crear nuevos códigos de recuperación?',
  'title.confirm': 'Aprueba esta solicitud',
  'title.confirm-calling': 'Contesta al teléfono',
  'title.confirm-approved': 'Solicitud aprobada',
  'title.confirm-denied': 'Solicitud no aprobada',
  'title.confirm-closed': 'Esta solicitud está cerrada',
  'title.unavailable': 'Tenemos un problema de nuestro lado',
  'title.error': 'No ha funcionado',

  'action.verify': 'Verificar',
  'action.continue': 'Continuar',
  'action.cancel': 'Cancelar',
  'action.done': 'Listo',
  'action.other_method': 'Usar otro método',
  'action.send_sms': 'Enviar código por SMS',
  'action.send_voice': 'Recibir código por llamada',
  'action.send_email': 'Enviar código por correo',
  'action.create_passkey': 'Crear una llave de acceso',
  'action.use_passkey': 'Usar mi llave de acceso',
  'action.approve_passkey': 'Aprobar con mi llave de acceso',
  'action.resend': 'Enviar un código nuevo',
  'action.skip': 'Ahora no',
  'action.add': 'Añadir un método',
  'action.rename': 'Cambiar nombre',
  'action.save': 'Guardar',
  'action.prefer': 'Usar por defecto',
  'action.remove': 'Eliminar',
  'action.forget': 'Olvidar',
  'action.end_others': 'Cerrar las demás sesiones',
  'action.new_codes': 'Crear códigos nuevos',
  'action.copy': 'Copiar',
  'action.download': 'Descargar',
  'action.print': 'Imprimir',
  'action.approve': 'Aprobar',
  'action.call': 'Recibir llamada',
  'action.unlocked': 'Mi token ya está desbloqueado',
  'action.retry': 'Reintentar',
  'action.open_authenticator': 'Abrir en una app de este dispositivo',
  'action.open_portal': 'Abrir el portal',
  'action.check_again': 'Ya lo configuré, continuar',
  'action.look_for_changes': 'Buscar cambios',

  'type.token': 'App o token',
  'type.totp': 'App de autenticación',
  'type.sms': 'SMS',
  'type.voice': 'Llamada',
  'type.email': 'Correo electrónico',
  'type.passkey': 'Llave de acceso',
  'type.signer': 'Dispositivo de firma',
  'type.unknown': 'Otro método',
  'type.call': 'Aprobar en una llamada',

  'field.code': 'Código de seguridad',
  'field.next_code': 'Siguiente código de seguridad',
  'field.next_code_help': 'Espera a que cambie el código o vuelve a pulsar el botón del token.',
  'field.invitation': 'Código de invitación',
  'field.recovery_code': 'Código de recuperación',
  'field.credential_id': 'ID de credencial',
  'field.credential_id_help':
    'En la app VIP Access está encima del código de seguridad. En un token físico, en la parte de atrás. Se parece a {example}.',
  'field.phone_app_id_help':
    'En la app VIP Access está encima del código de seguridad. Se parece a {example}.',
  'field.phone': 'Número de teléfono',
  'field.phone_help': 'Por ejemplo, {example}',
  'field.email': 'Dirección de correo',
  'field.label': 'Nombre (opcional)',
  'field.label_help': 'Te ayuda a distinguir tus métodos.',
  'field.new_label': 'Nuevo nombre',
  'field.remember': {
    one: 'No volver a preguntar en este dispositivo durante {count} día',
    many: 'No volver a preguntar en este dispositivo durante {count} de días',
    other: 'No volver a preguntar en este dispositivo durante {count} días',
  },

  'code.any_token': 'Introduce el código de seguridad de tu app VIP Access o de tu token.',
  'code.token': 'Introduce el código de seguridad de tu app o token ({name}).',
  'code.any_app':
    'Introduce el código de seguridad de tu app de autenticación, de la app VIP Access o de tu token.',
  'code.totp': 'Introduce el código de seguridad de tu app de autenticación.',
  'code.named_totp': 'Introduce el código de seguridad de tu app de autenticación ({name}).',
  'code.temporary': 'Si el servicio de asistencia te dio un código temporal, introdúcelo aquí.',
  'code.offer_sms': 'Enviaremos un código por SMS al {name}.',
  'code.offer_voice': 'Llamaremos al {name} para dictarte un código.',
  'code.offer_email': 'Enviaremos un código a {name}.',
  'code.sent_sms': 'Hemos enviado un código por SMS al {name}.',
  'code.sent_voice': 'Estamos llamando al {name} para dictarte un código.',
  'code.maybe_sent': 'Si llega un código a {name}, introdúcelo aquí.',
  'code.sent_email': 'Hemos enviado un código a {name}.',

  'passkey.intro':
    'Use su llave de acceso para continuar. Su dispositivo puede pedirle la huella, el rostro o el PIN.',
  'passkey.approve': 'Su dispositivo no mostrará estos datos, así que revíselos aquí.',
  'passkey.no_script': 'Las llaves de acceso necesitan JavaScript. Actívelo o use otro método.',
  'passkey.unsupported': 'Este navegador no admite llaves de acceso. Use otro navegador u otro método.',
  'passkey.cancelled':
    'La solicitud de la llave de acceso se canceló o no se completó. Inténtelo de nuevo o use otro método.',
  'passkey.device_failed':
    'Tu dispositivo no pudo completar la solicitud de la llave de acceso. Usa otro dispositivo, otra llave de seguridad u otro método.',
  'passkey.no_answer': 'El servidor no ha respondido. Comprueba tu conexión e inténtalo de nuevo.',
  'passkey.unavailable':
    'Las llaves de acceso no están disponibles ahora. Inténtalo de nuevo en unos minutos.',
  'passkey.duplicate':
    'Este dispositivo ya tiene una llave de acceso para su cuenta. Use otro dispositivo u otra llave de seguridad.',

  'verify.unusable':
    'Ahora no se puede usar este método ({name}). Usa otro método o contacta con el servicio de asistencia.',
  'verify.one_token':
    'Tras varios códigos incorrectos, solo se comprueba este token. Para usar otro, elígelo abajo.',
  'verify.others': 'Otras formas de verificación',
  'verify.resync': '¿Los códigos siguen fallando? Resincroniza tu token',

  'enroll.intro': 'Un segundo paso protege tu cuenta aunque alguien averigüe tu contraseña.',
  'enroll.other_method':
    'La página que has pedido solo acepta ciertos métodos, y aún no tienes ninguno de ellos.',
  'enroll.choose': 'Elige cómo confirmar tu identidad.',
  'enroll.none':
    'No hay ningún método que puedas añadir por tu cuenta. Contacta con el servicio de asistencia.',
  'enroll.recommended': 'Recomendado',
  'enroll.token': 'La app VIP Access o un token físico. Funciona sin conexión.',
  'enroll.phone_app_name': 'App del teléfono',
  'enroll.phone_app': 'La app VIP Access en tu teléfono, donde apruebas las solicitudes.',
  'enroll.sms': 'Un código enviado a tu móvil.',
  'enroll.voice': 'Un código dictado a un móvil o un fijo.',
  'enroll.email': 'Un código enviado a tu bandeja de entrada.',
  'enroll.passkey':
    'Su huella, rostro, bloqueo de pantalla o llave de seguridad. Un sitio falso no puede usarla.',
  'enroll.totp':
    'Cualquier app que escanee un código QR, como Google o Microsoft Authenticator. Funciona sin conexión.',
  'enroll.weaker':
    'Los códigos que te enviamos se pueden interceptar, así que protegen menos que otros métodos.',
  'enroll.deadline': 'Puedes posponerlo hasta el {date}.',
  'enroll.token_intro': 'Abre la app VIP Access en tu teléfono o tu equipo, o ten a mano tu token físico.',
  'enroll.phone_app_intro':
    'Abre la app VIP Access en tu teléfono. Ningún otro token puede aprobar solicitudes.',
  'enroll.sms_intro': 'Te enviaremos un código por SMS para comprobar el número.',
  'enroll.voice_intro': 'Te llamaremos con un código para comprobar el número.',
  'enroll.email_intro': 'Te enviaremos un código para comprobar la dirección.',
  'enroll.enter_code': 'Introduce el código enviado a {name}',
  'enroll.passkey_intro':
    'Su navegador le preguntará dónde guardar la llave de acceso: en este dispositivo, en su teléfono o en una llave de seguridad.',
  'enroll.totp_intro': 'Escanea este código QR con tu app de autenticación.',
  'enroll.totp_picture': 'Código QR para tu app de autenticación',
  'enroll.totp_by_hand': '¿No puedes escanearlo? Introduce esta clave en la app:',
  'enroll.totp_copied': 'Clave copiada.',
  'enroll.totp_copy_failed': 'No se pudo copiar. Selecciona la clave y cópiala tú.',
  'enroll.totp_code': 'Introduce los seis dígitos que muestre la app.',
  'enroll.change_phone': 'Usar otro número',
  'enroll.change_email': 'Usar otra dirección',

  'invitation.intro':
    'Para configurar tu segundo paso de inicio de sesión, escribe el código de tu invitación. Demuestra que esta cuenta es tuya.',
  'invitation.none': '¿No tienes invitación o ha caducado? Pide una al servicio de asistencia.',
  'invitation.after_last':
    'Este es tu último método. Para volver a añadir uno, necesitarás una invitación del servicio de asistencia.',
  'directory.set_up':
    'Tu organización gestiona tus tokens y teléfonos, y no tienes ninguno que funcione aquí. Configura uno en el portal, que se abre en una pestaña nueva, y luego vuelve.',
  'directory.ask':
    'Tu organización gestiona tus tokens y teléfonos, y no tienes ninguno que funcione aquí. Pide al servicio de asistencia informática que configure uno y luego continúa.',
  'directory.note': 'Tu organización gestiona tus tokens y teléfonos.',
  'directory.wanted': 'Aquí necesitas: {methods}',
  'directory.phone_app': 'VIP Access en tu teléfono',
  'directory.after_loss':
    'Si has perdido un token o un teléfono, avisa ahora al servicio de asistencia informática, porque puede dar acceso a otros sistemas. Después configura uno nuevo.',
  'recover.intro': 'Introduce uno de los códigos de recuperación que guardaste. Cada uno sirve una vez.',

  'resync.intro': 'Para resincronizar tu token ({name}), introduce dos códigos seguidos.',
  'resync.others': 'Resincronizar otro token',

  'factors.after_temporary_code':
    'Has entrado con un código temporal, que solo sirve una vez. Si necesitas un método nuevo, añádelo ahora. Tienes {time} para hacerlo.',
  'factors.after_recovery_code':
    'Has entrado con un código de recuperación. Si has perdido un método, añade uno nuevo ahora y luego quita el perdido. Tienes {time} para hacerlo.',
  'factors.after_last_code':
    'Después, sin un método ni códigos nuevos, tendrás que acudir al servicio de asistencia.',
  'factors.none': 'Aún no tienes ningún método. Añade uno para proteger tu cuenta.',
  'factors.suggested': 'Esta cuenta debería usar otro método. Añade uno:',
  'factors.needed': 'Para quitar este método, añade otro antes.',
  'factors.preferred': 'Por defecto',
  'factors.suspended': 'Suspendido',
  'factors.managed': 'Gestionado por tu organización',
  'factors.synced': 'Se puede sincronizar entre dispositivos',
  'factors.not_synced': 'En un solo dispositivo o llave de seguridad',
  'factors.added': 'Fecha de alta: {date}',
  'factors.last_used': 'Último uso: {date}',
  'factors.remove_warning':
    'Ya no podrás verificar tu identidad con él y se olvidarán tus dispositivos recordados.',

  'devices.heading': 'Dispositivos recordados',
  'devices.unknown': 'Navegador desconocido',
  'devices.current': 'Este navegador',
  'devices.until': 'Recordado hasta el {date}',

  'title.activity': 'Actividad reciente',
  'factors.expires_soon': 'Tu token {name} caduca el {date}. Añade otro método antes de esa fecha.',
  'activity.text': 'Si ves algo que no hiciste tú, cierra tus otras sesiones y cambia tu contraseña.',
  'activity.none': 'No hay actividad reciente.',
  'activity.by_help_desk': 'Por el servicio de asistencia',
  'activity.by_directory': 'En la cuenta VIP de tu organización',
  'activity.login': 'Inicio de sesión',
  'activity.step_up': 'Nueva verificación',
  'activity.api_login': 'Inicio de sesión desde un programa',
  'activity.code_rejected': 'Código incorrecto',
  'activity.locked_out': 'Bloqueo por demasiados códigos incorrectos',
  'activity.factor_added': 'Método añadido',
  'activity.factor_removed': 'Método eliminado',
  'activity.factor_renamed': 'Método renombrado',
  'activity.factor_preferred': 'Método preferido cambiado',
  'activity.factor_resynced': 'Token resincronizado',
  'activity.factor_suspended': 'Método suspendido',
  'activity.factor_resumed': 'Método reactivado',
  'activity.factor_unlocked': 'Método desbloqueado',
  'activity.token_enabled': 'Token habilitado para volver a añadirlo',
  'activity.recovery_codes_made': 'Nuevos códigos de recuperación creados',
  'activity.device_remembered': 'Dispositivo recordado',
  'activity.device_forgotten': 'Dispositivo olvidado',
  'activity.temporary_code_issued': 'Código temporal emitido',
  'activity.temporary_code_cleared': 'Código temporal retirado',
  'activity.invitation_issued': 'Invitación creada',
  'activity.invitation_accepted': 'Código de invitación introducido',
  'activity.lockout_cleared': 'Bloqueo levantado',
  'activity.sessions_revoked': 'Todas las sesiones cerradas',
  'activity.other_sessions_ended': 'Otras sesiones cerradas',
  'activity.user_reset': 'Todos los métodos eliminados',
  'activity.caller_check_sent': 'Comprobación enviada por una llamada al servicio de asistencia',
  'activity.caller_check_passed': 'Quien llamó superó la comprobación',
  'activity.caller_check_failed': 'Quien llamó no superó la comprobación',
  'activity.caller_check_skipped': 'Quien llamó fue comprobado de otra forma',
  'activity.other': 'Otra actividad',
  'activity.method.recovery_code': 'Código de recuperación',
  'activity.method.temporary_code': 'Código temporal',
  'activity.method.device': 'Dispositivo recordado',
  'activity.method.no_factor': 'Sin segundo paso',
  'activity.method.skip': 'Sin segundo paso',
  'activity.method.external': 'Verificado en otro servicio',
  'activity.method.push': 'Aprobado en la app',
  'activity.method.call': 'Llamada',
  'activity.push_denied': 'Solicitud rechazada en la app',
  'activity.push_denied.login': 'Inicio de sesión rechazado en la app',
  'activity.push_denied.step_up': 'Verificación de identidad rechazada en la app',
  'activity.push_denied.confirmation': 'Operación rechazada en la app',
  'activity.confirmation_approved': 'Operación aprobada',
  'activity.confirmation_denied': 'Operación no aprobada',

  'sessions.heading': 'Otras sesiones',
  'sessions.text':
    'Si dejaste una sesión abierta en otro lugar, o si otra persona puede haber entrado, cierra las demás sesiones. Esta seguirá abierta.',

  'recovery.heading': 'Códigos de recuperación',
  'recovery.left': {
    one: 'Te queda {count} código de recuperación.',
    many: 'Te quedan {count} de códigos de recuperación.',
    other: 'Te quedan {count} códigos de recuperación.',
  },
  'recovery.none':
    'No tienes códigos de recuperación. Créalos para no quedarte sin acceso si pierdes el teléfono.',
  'recovery.intro':
    'Si pierdes el teléfono o el token, estos códigos te permiten volver a entrar. Cada uno sirve una vez.',
  'recovery.keep': 'Guárdalos en un lugar seguro, como un gestor de contraseñas. No volverás a verlos.',
  'recovery.unsaved': 'No confirmaste que guardaste tus últimos códigos de recuperación.',
  'recovery.unsaved_created': 'Se crearon el {date}.',
  'recovery.unsaved_work': 'Esos códigos funcionan. Si los tienes, confírmalo aquí.',
  'recovery.older_work':
    'Tus códigos anteriores también siguen funcionando, y dejarán de hacerlo cuando confirmes.',
  'recovery.unsaved_lost':
    'Si no los tienes, crea códigos nuevos. Una vez guardados, sustituyen a todos los demás.',
  'recovery.replace': 'Tus códigos anteriores dejarán de funcionar.',
  'recovery.made_for': 'Creados para {name} el {date}.',
  'recovery.copied': 'Copiados.',
  'recovery.copy_failed': 'No se han podido copiar. Selecciona los códigos y cópialos manualmente.',
  'recovery.saved': 'Ya los he guardado',

  'confirm.intro': 'Revisa los datos. Aprueba solo si has hecho tú esta solicitud.',
  'confirm.compare': 'Comprueba que el mensaje muestra los mismos datos.',
  'confirm.offer_call':
    'Llamaremos al {name}. Para aprobar, marca los dígitos que te mostraremos a continuación.',
  'confirm.calling': 'Te estamos llamando. Cuando se te pida, marca estos dígitos en tu teléfono:',
  'confirm.following': 'Esta página avanzará sola cuando termine la llamada.',
  'confirm.signer':
    'Teclea este número en tu dispositivo de firma ({name}) e introduce el código que muestre.',
  'confirm.how_call': 'Marcas unos dígitos en tu teléfono',
  'confirm.how_voice': 'Te dictamos un código para que lo escribas aquí',
  'confirm.others': 'Otras formas de aprobar',
  'confirm.approved': 'Continúa para completar tu solicitud.',
  'confirm.failed': 'Se ha producido un error con tu solicitud. Comprueba si se completó antes de repetirla.',
  'confirm.denied': 'Tu solicitud no se ha llevado a cabo.',

  'title.push': 'Mira tu teléfono',
  'action.push': 'Enviar una solicitud a mi teléfono',
  'action.use_code': 'Introducir un código',
  'push.offer': 'Aprueba en la aplicación VIP Access de tu teléfono ({name}).',
  'push.sending': 'Estamos enviando una solicitud a tu teléfono ({name}).',
  'push.approve': 'Abre la aplicación VIP Access ({name}) y aprueba la solicitud.',
  'push.enter_number':
    'Abre la aplicación VIP Access ({name}), aprueba la solicitud e introduce este número:',
  'push.still_approve': 'Aún puedes aprobar la solicitud en la app VIP Access ({name}).',
  'push.still_enter_number':
    'Aún puedes aprobar la solicitud en la app VIP Access ({name}), con este número:',
  'push.answered': 'Ya respondí en mi teléfono',
  'push.ended': 'La solicitud en tu teléfono ha terminado.',
  'push.following': 'Esta página avanzará sola cuando respondas.',
  'push.login': '¿Iniciar sesión?',
  'push.from': 'Desde {browser}, dirección {address}',
  'error.push_failed': 'La solicitud no llegó a tu teléfono. Inténtalo de nuevo o usa otro método.',
  'error.push_expired': 'La solicitud de tu teléfono ha caducado. Envía otra o usa otro método.',
  'error.push_withdrawn': 'La solicitud en tu teléfono ya no es válida. Envía una nueva o usa otro método.',
  'error.push_wrong_number':
    'El número introducido en la aplicación no era el de esta página. Envía otra solicitud o usa otro método.',
  'error.push_too_soon': 'Ya hay una solicitud pendiente en tu teléfono. Si no es tuya, recházala.',
  'error.too_many_pushes':
    'Demasiadas solicitudes a tu teléfono quedaron sin aprobar. Usa otro método o espera.',
  'error.too_many_undelivered_pushes':
    'Varias solicitudes no llegaron a tu teléfono. Usa otro método o espera.',
  'error.push_paused':
    'Por un problema de nuestro lado, ahora no podemos enviar una solicitud a tu teléfono. Usa otro método o espera.',
  'error.push_denied': 'La solicitud se rechazó en tu teléfono.',
  'error.push_denied_login':
    'La solicitud se rechazó en tu teléfono, así que no has iniciado sesión. Para reintentarlo, empieza de nuevo.',

  'call.busy': 'La línea estaba ocupada. Inténtalo de nuevo o usa otro método.',
  'call.no_answer': 'Nadie ha contestado. Inténtalo de nuevo o usa otro método.',
  'call.hung_up': 'La llamada terminó antes de que aprobaras. Inténtalo de nuevo o usa otro método.',
  'call.wrong_digits': 'Los dígitos marcados no eran los de esta página.',
  'call.declined': 'La solicitud se rechazó durante la llamada.',
  'call.expired': 'Se agotó el tiempo de la llamada. Inténtalo de nuevo o usa otro método.',
  'call.failed': 'No hemos podido completar la llamada. Inténtalo de nuevo o usa otro método.',

  'notice.code_sent': 'Tu código está en camino. Si recibes varios, solo funciona el más reciente.',
  'notice.invitation_accepted': 'Tu invitación se ha aceptado.',
  'notice.directory_unchanged': 'Lo comprobamos y no hay cambios en tus tokens y teléfonos.',
  'notice.last_recovery_code': 'Ese era tu último código de recuperación.',
  'notice.recovery_codes_saved': 'Tus códigos de recuperación constan como guardados.',
  'notice.form_returned':
    'Aún no se ha cambiado nada, porque antes teníamos que confirmar tu identidad. Vuelve a intentarlo abajo.',
  'notice.form_not_sent': 'Tu solicitud aún no se ha realizado. Confirma tu identidad y vuelve a hacerla.',
  'notice.form_sent_twice':
    'Esta solicitud no se ha realizado, pero justo antes se aceptó otra. Si la enviaste dos veces, comprueba el resultado de la primera antes de volver a hacerla.',
  'notice.factor_added': 'Se ha añadido el método.',
  'notice.factor_removed': 'Se ha eliminado el método.',
  'notice.factor_renamed': 'Se ha cambiado el nombre.',
  'notice.factor_preferred': 'Se ha cambiado tu método por defecto.',
  'notice.device_forgotten': 'Se volverá a pedir un código en ese dispositivo.',
  'notice.other_sessions_ended': 'Se están cerrando las demás sesiones.',

  'limit.attempts': {
    one: 'Te queda {count} intento.',
    many: 'Te quedan {count} de intentos.',
    other: 'Te quedan {count} intentos.',
  },
  'limit.wait_over': 'Ya puedes volver a intentarlo.',
  'limit.resend_over': 'Ya puedes pedir un código nuevo.',
  'advice.wait_outlasts_login':
    'Este inicio de sesión caducará durante la espera, así que tendrás que volver a iniciar sesión.',
  'advice.change_may_be_made':
    'Si estabas cambiando algo, puede que se haya guardado. Compruébalo antes de repetirlo.',
  'advice.wait_outlasts_login_optional': 'Si esperas, tendrás que iniciar sesión de nuevo.',
  'advice.wait_outlasts_request': 'Si esperas, tendrás que repetir esta solicitud.',
  'advice.earlier_code_works': 'Todavía se puede introducir el código que enviamos antes.',
  'advice.wrong_id_counts':
    'Un ID de credencial incorrecto gasta un intento, igual que un código incorrecto.',
  'advice.ignore_push': 'Si aun así llega una solicitud a tu teléfono, ignórala.',
  'advice.token_inactive':
    'Uno de tus tokens se ha desactivado. Si el código es de ese, inicia sesión de otra forma y añádelo de nuevo, o contacta con el servicio de asistencia.',
  'advice.token_locked':
    'Uno de tus tokens está bloqueado. Si el código es de ese, usa otro método o pide al servicio de asistencia que lo desbloquee.',
  'advice.app_still_works': 'Un código de tu app de autenticación sigue funcionando.',
  'advice.scan_again': 'Si sigue fallando, elimina la entrada de tu app y vuelve a escanear este código QR.',
  'advice.check_clock':
    'El reloj de tu teléfono parece desfasado unos minutos. Ponlo en hora automática y vuelve a intentarlo.',
  'advice.lock_may_end':
    'Si el bloqueo termina solo al cabo de un tiempo, un código de tu token volverá a funcionar aquí.',
  'advice.changed_at_vip':
    'Acabamos de saber de un cambio en tu cuenta VIP, así que el código puede ser correcto. Introdúcelo de nuevo.',
  'advice.choose_token':
    'Si el código es correcto, elige su token por el nombre: puede estar bloqueado o no haberse comprobado.',
  'limit.wait': 'Puedes volver a intentarlo {when}.',

  'strategy.tokens_and_apps_only':
    'Aquí solo sirve un código de tu app de autenticación, de tu token o de la aplicación VIP Access. Para usar otro método o un código de recuperación, inicia sesión en el sitio web o en la aplicación.',
  'strategy.tokens_only':
    'Aquí solo sirve un código de tu token o de la aplicación VIP Access. Para usar otro método o un código de recuperación, inicia sesión en el sitio web o en la aplicación.',
  'strategy.enroll_elsewhere':
    'Aún no tienes ningún método de verificación. Para añadir uno, inicia sesión en el sitio web o en la aplicación.',
  'strategy.resync_elsewhere':
    'Tu token está desincronizado. Para corregirlo, inicia sesión en el sitio web o en la aplicación.',

  'error.malformed_code': 'Introduce los dígitos del código. Suelen ser seis.',
  'error.malformed_recovery_code':
    'No parece un código de recuperación. Introduce un código completo, tal como lo guardaste.',
  'error.malformed_request': 'Falta algo o no es válido. Revisa los datos e inténtalo de nuevo.',
  'error.invalid_label': 'Escribe un nombre de hasta 64 caracteres, en una línea.',
  'error.wrong_factor_type': 'Ese método no sirve para esto. Elige otro.',
  'error.body_not_parsed':
    'No se puede confirmar esta solicitud porque no se ejecutó ningún analizador del cuerpo antes de vip.confirm. Coloca express.json() o express.urlencoded() delante.',
  'error.body_multipart':
    'vip.confirm no puede vincular una aprobación a un cuerpo multipart. Sube primero los archivos y confirma después un formulario o una solicitud JSON que los nombre.',
  'error.second_factor_required': 'Completa la verificación en dos pasos para iniciar sesión.',
  'error.no_challenge': 'Tu inicio de sesión ha caducado o ya ha terminado. Vuelve a iniciar sesión.',
  'error.step_up_expired':
    'El tiempo para confirmar tu identidad ha caducado y no se ha cambiado nada. Continúa para volver a intentarlo.',
  'error.step_up_required': 'Confirma tu identidad para continuar.',
  'error.confirmation_required': 'Aprueba esta solicitud para continuar.',
  'error.csrf': 'El formulario había caducado o venía de otro sitio. Recarga la página e inténtalo de nuevo.',
  'error.forbidden':
    'No puedes hacer eso aquí. Si crees que es un error, contacta con el servicio de asistencia.',
  'error.nothing_to_verify':
    'Ya has iniciado sesión y no hay nada que verificar. Vuelve atrás para continuar.',
  'error.method_forbidden': 'No puedes usar este método aquí. Elige otro.',
  'error.enrollment_forbidden':
    'No puedes añadir este método. Elige otro o contacta con el servicio de asistencia.',
  'error.removal_needs_help_desk': 'Solo el servicio de asistencia puede quitar este método.',
  'error.managed_factor':
    'Tu organización gestiona este método, así que no puedes cambiarlo aquí. Usa su portal o contacta con el servicio de asistencia informática.',
  'error.user_disabled':
    'Tu organización ha desactivado tu cuenta VIP o no puede asociarla contigo, así que no puedes iniciar sesión. Contacta con el servicio de asistencia informática.',
  'error.user_locked':
    'Tu cuenta VIP está bloqueada, así que tus tokens y teléfonos no funcionan por ahora. Pide al servicio de asistencia informática que la desbloquee.',
  'error.factor_not_supported':
    'Este método no funciona en este sitio. Usa otro o contacta con el servicio de asistencia.',
  'error.skip_forbidden': 'Este paso no se puede omitir. Complétalo para continuar.',
  'error.confirmation_closed':
    'Esta solicitud ha caducado o ya ha terminado. Comprueba si se completó antes de repetirla.',
  'error.unknown_factor': 'Ese método ya no está en tu cuenta. Elige otro.',
  'error.unknown_device': 'Ese dispositivo ya se ha olvidado. No tienes que hacer nada más.',
  'error.too_large': 'La solicitud es demasiado grande. Acórtala e inténtalo de nuevo.',
  'error.token_closed':
    'Tras demasiados códigos incorrectos, este token solo funciona en un navegador en el que ya hayas iniciado sesión. Usa uno de esos navegadores u otro método, o contacta con el servicio de asistencia.',
  'error.token_nearly_closed':
    'Con un código incorrecto más, este token solo funcionará en un navegador en el que ya hayas iniciado sesión. Revisa bien el código o usa otro método.',
  'error.token_nearly_locked':
    'Un código incorrecto más bloqueará este token. Revisa bien el código o usa otro método.',
  'error.factor_locked':
    'Este token está bloqueado por demasiados códigos incorrectos. Usa otro método o pide al servicio de asistencia que lo desbloquee.',
  'error.factor_inactive':
    'Este método se ha desactivado, quizá por llevar mucho tiempo sin usarse. Inicia sesión de otra forma y añádelo de nuevo, o contacta con el servicio de asistencia.',
  'error.factor_disabled': 'Este método está desactivado. Usa otro o contacta con el servicio de asistencia.',
  'error.factor_suspended': 'Este método está suspendido. Usa otro o contacta con el servicio de asistencia.',
  'error.factor_unusable':
    'Este método ha caducado o ya no funciona. Usa otro o contacta con el servicio de asistencia.',
  'error.number_given_up':
    'El operador indica que este número ya no está en servicio. Usa otro método o contacta con el servicio de asistencia.',
  'error.last_factor': 'Este es tu único método. Añade otro antes de eliminarlo.',
  'error.too_many_factors': 'Has alcanzado el límite de métodos. Elimina uno antes de añadir otro.',
  'error.no_method':
    'Ninguno de tus métodos sirve para esto. Añade otro o contacta con el servicio de asistencia.',
  'error.method_not_offered': 'Ese método no está disponible para esta solicitud. Elige otro.',
  'error.no_factor_yet': 'Aún no tienes ningún método de verificación. Añade uno primero.',
  'error.invalid_code': 'Ese código no ha funcionado. Revísalo o usa uno nuevo.',
  'error.recovery_codes_replaced':
    'Estos códigos de recuperación se han sustituido y no funcionan. Guarda los más recientes o crea otros.',
  'error.malformed_invitation': 'Eso no parece un código de invitación. Tiene 16 letras y cifras.',
  'error.invalid_invitation':
    'Ese código de invitación es incorrecto o ya no sirve. Revísalo y usa tu invitación más reciente.',
  'error.invitation_expired': 'Esa invitación ha caducado. Pide otra al servicio de asistencia.',
  'error.invitation_required':
    'Escribe tu código de invitación antes de añadir un método. Si no tienes, pídelo al servicio de asistencia.',
  'error.invitation_ended':
    'La invitación que escribiste ha caducado o se ha sustituido. Escribe una más reciente o pídela al servicio de asistencia.',
  'error.invitation_not_needed': 'No necesitas un código de invitación.',
  'error.invitation_comes_first':
    'Primero usa tu invitación para añadir un método. Después podrás cerrar las demás sesiones.',
  'error.invalid_recovery_code':
    'Ese código de recuperación es incorrecto o ya se ha usado. Revísalo o usa otro.',
  'error.passkey_wrong_origin':
    'Las llaves de acceso no funcionan en esta dirección web. Usa otro método o contacta con el servicio de asistencia.',
  'error.invalid_passkey': 'Esa llave de acceso no funcionó. Inténtelo de nuevo o use otro método.',
  'error.temporary_code_spent':
    'Un código temporal no sirve para esta solicitud, y este ya se ha gastado. Usa otro método o contacta con el servicio de asistencia.',
  'error.code_expired': 'Ese código ha caducado o se ha sustituido. Pide uno nuevo.',
  'error.code_not_sent': 'No hay ningún código pendiente. Pide uno nuevo.',
  'error.totp_not_started':
    'Esa configuración ha caducado o ya ha terminado. Escanea el nuevo código QR e introduce el código de esa entrada.',
  'error.next_code_required': 'Tu token está desincronizado. Introduce dos códigos seguidos.',
  'error.invalid_phone': 'Ese número no parece correcto. Revísalo e incluye el prefijo del país.',
  'error.phone_not_allowed': 'No podemos enviar códigos a ese número. Usa otro número u otro método.',
  'error.invalid_email': 'Esa dirección no parece correcta. Comprueba que esté bien escrita.',
  'error.credential_refused':
    'No se puede añadir a tu cuenta. Revisa los datos o contacta con el servicio de asistencia.',
  'error.already_enrolled': 'Ya está en tu cuenta. Añade uno distinto.',
  'error.too_many_attempts': 'Demasiados códigos incorrectos.',
  'error.locked_out':
    'Tu cuenta está bloqueada por demasiados códigos incorrectos. Usa un código de recuperación o contacta con el servicio de asistencia.',
  'error.send_paused': 'Todavía no podemos enviar otro código ni volver a llamar.',
  'error.code_awaited_elsewhere':
    'Un inicio de sesión en otro navegador espera su código, y uno nuevo lo sustituiría. Termina o cancela ese inicio de sesión, usa otro método o espera.',
  'error.send_too_soon': 'Acabamos de enviar un código. Espera un momento a que llegue.',
  'error.too_many_sends': 'Hemos enviado demasiados códigos por ahora. Usa otro método o espera.',
  'error.send_failed': 'No hemos podido enviar el código. Inténtalo de nuevo o usa otro método.',
  'error.send_uncertain':
    'Por un problema de nuestro lado, no sabemos si tu código se envió. Si no llega ninguno, pide uno nuevo.',
  'error.unavailable': 'La verificación no está disponible ahora. Inténtalo de nuevo en unos minutos.',

  'notify.greeting': 'Hola, {name}:',
  'notify.factor_with_label': '{factor}, con el nombre «{label}»',
  'notify.when': 'Cuándo: {date}',
  'notify.browser': 'Navegador: {browser}',
  'notify.address': 'Dirección IP: {address}',
  'notify.by_help_desk': 'Lo hizo el servicio de asistencia.',
  'notify.by_directory':
    'Este cambio se hizo en la cuenta VIP de tu organización. La hora indica cuándo lo supimos.',
  'notify.if_not_you':
    'Si fuiste tú, no tienes que hacer nada. Si no, cambia tu contraseña y contacta de inmediato con el servicio de asistencia.',
  'notify.if_not_asked':
    'Si lo pediste tú, no tienes que hacer nada. Si no, contacta de inmediato con el servicio de asistencia y cambia tu contraseña.',
  'notify.if_password_known':
    'Si no eras tú quien intentaba entrar, es probable que otra persona conozca tu contraseña. Cámbiala ahora. Enviamos este aviso como máximo una vez al día.',
  'notify.if_still_yours':
    'Si el número sigue siendo tuyo, contacta con el servicio de asistencia. Si no, inicia sesión de otra forma y añade tu nuevo número.',
  'notify.factor_added.subject': 'Se añadió un método de inicio de sesión',
  'notify.factor_added.text': 'Se añadió este método a tu cuenta: {factor}',
  'notify.factor_removed.subject': 'Se quitó un método de inicio de sesión',
  'notify.factor_removed.text': 'Se quitó este método de tu cuenta: {factor}',
  'notify.factor_suspended.subject': 'Se suspendió un método de inicio de sesión',
  'notify.factor_suspended.text': 'Se suspendió este método y por ahora no funciona: {factor}',
  'notify.number_given_up.subject': 'Se suspendió un número de teléfono',
  'notify.number_given_up.text':
    'La compañía telefónica indica que este número ya no está en servicio, así que lo hemos suspendido: {factor}',
  'notify.recovery_codes_made.subject': 'Se crearon códigos de recuperación nuevos',
  'notify.recovery_codes_made.text':
    'Se crearon códigos de recuperación nuevos para tu cuenta. Una vez guardados, los anteriores dejan de funcionar.',
  'notify.recovery_code_used.subject': 'Se usó un código de recuperación',
  'notify.recovery_code_used.text': 'Se usó uno de tus códigos de recuperación para entrar en tu cuenta.',
  'notify.temporary_code_issued.subject': 'Se emitió un código temporal',
  'notify.temporary_code_issued.text':
    'Se emitió un código temporal para tu cuenta. Sirve una vez, hasta el {date}, en lugar de este método: {factor}',
  'notify.user_reset.subject': 'Se restablecieron tus métodos de inicio de sesión',
  'notify.user_reset.text':
    'Se quitaron todos los métodos y códigos de recuperación de tu segundo paso, y se cerraron todas tus sesiones.',
  'notify.new_browser.subject': 'Inicio de sesión desde un navegador nuevo',
  'notify.new_browser.text':
    'Alguien inició sesión en tu cuenta desde un navegador o una app que no reconocemos.',
  'notify.push_denied.subject': 'Puede que alguien conozca tu contraseña',
  'notify.push_denied.text':
    'Se rechazó en la app VIP Access una solicitud enviada a tu teléfono. Quien la envió ya había superado tu contraseña.',
  'notify.locked_out.subject': 'Se escribieron demasiados códigos incorrectos',
  'notify.locked_out.text': 'Alguien superó tu contraseña y después escribió demasiados códigos incorrectos.',
  'notify.invitation.subject': 'Tu invitación para configurar un segundo paso de inicio de sesión',
  'notify.invitation.text':
    'Un segundo paso protege tu cuenta aunque alguien averigüe tu contraseña. Para configurarlo, inicia sesión como siempre y escribe este código cuando se te pida la invitación:',
  'notify.invitation.until': 'El código sirve hasta el {date}.',
  'notify.invitation.keep':
    'No se lo digas a nadie. Nunca te lo pediremos por teléfono ni por mensaje. Si no esperabas esta invitación, contacta con el servicio de asistencia.',
  'notify.factor': '{kind} ({hint})',
  'caller_check.title': 'Asistencia: ¿eres tú?',
  'caller_check.push': 'Aprueba solo si llamaste a asistencia. No es un inicio de sesión.',
  'caller_check.mail':
    'Tu código de asistencia es {code}. Dilo solo al agente al que llamaste. No sirve para iniciar sesión. Si no llamaste al servicio de asistencia, no se lo digas a nadie.',
  'caller_check.sms':
    'Clave de asistencia: {code}. Dila solo al agente al que llamaste. No sirve para entrar en tu cuenta.',
  'sms.confirm': '{details}. Clave para aprobar: {code}',
};
