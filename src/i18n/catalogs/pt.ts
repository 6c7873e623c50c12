import type { Translation } from './en';

/** Brazilian Portuguese, model-written. */
export const pt: Translation = {
  'title.verify': 'Verificação em duas etapas',
  'title.step-up': 'Confirme sua identidade',
  'title.enroll': 'Configure a verificação em duas etapas',
  'title.enroll-more': 'Adicione um método',
  'title.enroll-token': 'Adicione um app ou token',
  'title.enroll-phone': 'Adicione um número de telefone',
  'title.enroll-email': 'Adicione um endereço de e-mail',
  'title.enroll-passkey': 'Adicionar uma chave de acesso',
  'title.enroll-totp': 'Adicionar um app autenticador',
  'title.enroll-confirm': 'Digite seu código',
  'title.user-disabled': 'Você não pode entrar',
  'title.invitation': 'Digite seu código de convite',
  'title.recover': 'Usar um código de recuperação',
  'title.resync': 'Ressincronize seu token',
  'title.factors': 'Seus métodos de verificação',
  'title.factor-remove': 'Remover este método?',
  'title.recovery-codes': 'Guarde seus códigos de recuperação',
  'title.recovery-codes-new': 'Criar novos códigos de recuperação?',
  'title.confirm': 'Aprove esta solicitação',
  'title.confirm-calling': 'Atenda o telefone',
  'title.confirm-approved': 'Solicitação aprovada',
  'title.confirm-denied': 'Solicitação não aprovada',
  'title.confirm-closed': 'Esta solicitação está encerrada',
  'title.unavailable': 'Estamos com um problema do nosso lado',
  'title.error': 'Não deu certo',

  'action.verify': 'Verificar',
  'action.continue': 'Continuar',
  'action.cancel': 'Cancelar',
  'action.done': 'Concluir',
  'action.other_method': 'Usar outro método',
  'action.send_sms': 'Enviar código por SMS',
  'action.send_voice': 'Receber código por ligação',
  'action.send_email': 'Enviar código por e-mail',
  'action.create_passkey': 'Criar uma chave de acesso',
  'action.use_passkey': 'Usar minha chave de acesso',
  'action.approve_passkey': 'Aprovar com minha chave de acesso',
  'action.resend': 'Enviar um novo código',
  'action.skip': 'Agora não',
  'action.add': 'Adicionar um método',
  'action.rename': 'Renomear',
  'action.save': 'Salvar',
  'action.prefer': 'Tornar padrão',
  'action.remove': 'Remover',
  'action.forget': 'Esquecer',
  'action.end_others': 'Encerrar as outras sessões',
  'action.new_codes': 'Criar novos códigos',
  'action.copy': 'Copiar',
  'action.download': 'Baixar',
  'action.print': 'Imprimir',
  'action.approve': 'Aprovar',
  'action.call': 'Receber ligação',
  'action.unlocked': 'Meu token foi desbloqueado',
  'action.retry': 'Tentar novamente',
  'action.open_authenticator': 'Abrir em um app neste dispositivo',
  'action.open_portal': 'Abrir o portal',
  'action.check_again': 'Já configurei, continuar',
  'action.look_for_changes': 'Verificar alterações',

  'type.token': 'App ou token',
  'type.totp': 'App autenticador',
  'type.sms': 'SMS',
  'type.voice': 'Ligação',
  'type.email': 'E-mail',
  'type.passkey': 'Chave de acesso',
  'type.signer': 'Dispositivo de assinatura',
  'type.unknown': 'Outro método',
  'type.call': 'Aprovar por ligação',

  'field.code': 'Código de segurança',
  'field.next_code': 'Próximo código de segurança',
  'field.next_code_help': 'Espere o código mudar ou pressione o botão do token de novo.',
  'field.invitation': 'Código de convite',
  'field.recovery_code': 'Código de recuperação',
  'field.credential_id': 'ID da credencial',
  'field.credential_id_help':
    'No app VIP Access, fica acima do código de segurança. Em um token físico, fica no verso. É parecido com {example}.',
  'field.phone_app_id_help':
    'No app VIP Access, fica acima do código de segurança. É parecido com {example}.',
  'field.phone': 'Número de telefone',
  'field.phone_help': 'Por exemplo, {example}',
  'field.email': 'Endereço de e-mail',
  'field.label': 'Nome (opcional)',
  'field.label_help': 'Ajuda a diferenciar seus métodos.',
  'field.new_label': 'Novo nome',
  'field.remember': {
    one: 'Não perguntar de novo neste dispositivo por {count} dia',
    many: 'Não perguntar de novo neste dispositivo por {count} de dias',
    other: 'Não perguntar de novo neste dispositivo por {count} dias',
  },

  'code.any_token': 'Digite o código de segurança do seu app VIP Access ou do seu token.',
  'code.token': 'Digite o código de segurança do seu app ou token ({name}).',
  'code.any_app': 'Digite o código de segurança do seu app autenticador, do app VIP Access ou do seu token.',
  'code.totp': 'Digite o código de segurança do seu app autenticador.',
  'code.named_totp': 'Digite o código de segurança do seu app autenticador ({name}).',
  'code.temporary': 'Se o suporte forneceu um código temporário, digite-o aqui.',
  'code.offer_sms': 'Enviaremos um código por SMS para {name}.',
  'code.offer_voice': 'Ligaremos para {name} para ditar um código.',
  'code.offer_email': 'Enviaremos um código para {name}.',
  'code.sent_sms': 'Enviamos um código por SMS para {name}.',
  'code.sent_voice': 'Estamos ligando para {name} para ditar um código.',
  'code.maybe_sent': 'Se um código chegar a {name}, digite-o aqui.',
  'code.sent_email': 'Enviamos um código para {name}.',

  'passkey.intro':
    'Use sua chave de acesso para continuar. Seu dispositivo pode pedir sua digital, seu rosto ou seu PIN.',
  'passkey.approve': 'Seu dispositivo não vai mostrar estes dados, então confira-os aqui.',
  'passkey.no_script': 'As chaves de acesso precisam de JavaScript. Ative-o ou use outro método.',
  'passkey.unsupported': 'Este navegador não aceita chaves de acesso. Use outro navegador ou outro método.',
  'passkey.cancelled':
    'A solicitação da chave de acesso foi cancelada ou não foi concluída. Tente novamente ou use outro método.',
  'passkey.device_failed':
    'Seu dispositivo não conseguiu concluir a solicitação da chave de acesso. Use outro dispositivo, outra chave de segurança ou outro método.',
  'passkey.no_answer': 'O servidor não respondeu. Verifique sua conexão e tente novamente.',
  'passkey.unavailable':
    'As chaves de acesso estão indisponíveis no momento. Tente de novo em alguns minutos.',
  'passkey.duplicate':
    'Este dispositivo já tem uma chave de acesso para sua conta. Use outro dispositivo ou outra chave de segurança.',

  'verify.unusable':
    'Não é possível usar este método ({name}) agora. Use outro método ou fale com o suporte.',
  'verify.one_token':
    'Após vários códigos errados, só este token é verificado. Para usar outro, escolha-o abaixo.',
  'verify.others': 'Outras formas de verificação',
  'verify.resync': 'Os códigos continuam falhando? Ressincronize seu token',

  'enroll.intro': 'Uma segunda etapa protege sua conta mesmo que alguém descubra sua senha.',
  'enroll.other_method':
    'A página que você pediu só aceita certos métodos, e você ainda não tem nenhum deles.',
  'enroll.choose': 'Escolha como confirmar sua identidade.',
  'enroll.none': 'Não há nenhum método que você possa adicionar por conta própria. Fale com o suporte.',
  'enroll.recommended': 'Recomendado',
  'enroll.token': 'O app VIP Access ou um token físico. Funciona off-line.',
  'enroll.phone_app_name': 'App no celular',
  'enroll.phone_app': 'O app VIP Access no seu celular, onde você aprova as solicitações.',
  'enroll.sms': 'Um código enviado para o seu celular.',
  'enroll.voice': 'Um código ditado no celular ou no telefone fixo.',
  'enroll.email': 'Um código enviado para a sua caixa de entrada.',
  'enroll.passkey':
    'Sua digital, rosto, bloqueio de tela ou chave de segurança. Um site falso não consegue usá-la.',
  'enroll.totp':
    'Qualquer app que leia um código QR, como o Google ou o Microsoft Authenticator. Funciona offline.',
  'enroll.weaker':
    'Os códigos que enviamos podem ser interceptados, por isso protegem menos que outros métodos.',
  'enroll.deadline': 'Você pode adiar até {date}.',
  'enroll.token_intro': 'Abra o app VIP Access no celular ou no computador, ou pegue seu token físico.',
  'enroll.phone_app_intro': 'Abra o app VIP Access no celular. Nenhum outro token pode aprovar solicitações.',
  'enroll.sms_intro': 'Enviaremos um código por SMS para confirmar o número.',
  'enroll.voice_intro': 'Ligaremos com um código para confirmar o número.',
  'enroll.email_intro': 'Enviaremos um código para confirmar o endereço.',
  'enroll.enter_code': 'Digite o código enviado para {name}',
  'enroll.passkey_intro':
    'Seu navegador vai perguntar onde salvar a chave de acesso: neste dispositivo, no seu celular ou em uma chave de segurança.',
  'enroll.totp_intro': 'Leia este código QR com seu app autenticador.',
  'enroll.totp_picture': 'Código QR para seu app autenticador',
  'enroll.totp_by_hand': 'Não consegue ler? Digite esta chave no app:',
  'enroll.totp_copied': 'Chave copiada.',
  'enroll.totp_copy_failed': 'Não foi possível copiar. Selecione a chave e copie você mesmo.',
  'enroll.totp_code': 'Digite os seis dígitos que o app mostrar.',
  'enroll.change_phone': 'Usar outro número',
  'enroll.change_email': 'Usar outro endereço',

  'invitation.intro':
    'Para configurar sua segunda etapa de login, digite o código do seu convite. Ele mostra que esta conta é sua.',
  'invitation.none': 'Não tem convite, ou o seu expirou? Peça um ao suporte.',
  'invitation.after_last':
    'Este é seu último método. Para adicionar outro, você precisará de um convite do suporte.',
  'directory.set_up':
    'Sua organização gerencia seus tokens e telefones, e você não tem nenhum que funcione aqui. Configure um no portal, que abre em uma nova aba, e depois volte.',
  'directory.ask':
    'Sua organização gerencia seus tokens e telefones, e você não tem nenhum que funcione aqui. Peça ao suporte de TI para configurar um e depois continue.',
  'directory.note': 'Sua organização gerencia seus tokens e telefones.',
  'directory.wanted': 'Aqui você precisa de: {methods}',
  'directory.phone_app': 'VIP Access no seu telefone',
  'directory.after_loss':
    'Se você perdeu um token ou um telefone, avise o suporte de TI agora, pois ele pode dar acesso a outros sistemas. Depois configure um novo.',
  'recover.intro': 'Digite um dos códigos de recuperação que você guardou. Cada um funciona uma vez.',

  'resync.intro': 'Para ressincronizar seu token ({name}), digite dois códigos seguidos.',
  'resync.others': 'Ressincronizar outro token',

  'factors.after_temporary_code':
    'Você entrou com um código temporário, que só funciona uma vez. Se precisar de um novo método, adicione-o agora. Você tem {time} para isso.',
  'factors.after_recovery_code':
    'Você entrou com um código de recuperação. Se perdeu um método, adicione um novo agora e depois remova o perdido. Você tem {time} para isso.',
  'factors.after_last_code': 'Depois disso, sem um método ou novos códigos, você precisará do suporte.',
  'factors.none': 'Você ainda não tem nenhum método. Adicione um para proteger sua conta.',
  'factors.suggested': 'Esta conta deve usar outro método. Adicione um:',
  'factors.needed': 'Para remover este método, adicione outro antes.',
  'factors.preferred': 'Padrão',
  'factors.suspended': 'Suspenso',
  'factors.managed': 'Gerenciado pela sua organização',
  'factors.synced': 'Pode ser sincronizada entre dispositivos',
  'factors.not_synced': 'Em um só dispositivo ou chave de segurança',
  'factors.added': 'Adicionado em {date}',
  'factors.last_used': 'Último uso em {date}',
  'factors.remove_warning': 'Você não poderá mais usá-lo, e seus dispositivos lembrados serão esquecidos.',

  'devices.heading': 'Dispositivos lembrados',
  'devices.unknown': 'Navegador desconhecido',
  'devices.current': 'Este navegador',
  'devices.until': 'Lembrado até {date}',

  'title.activity': 'Atividade recente',
  'factors.expires_soon': 'Seu token {name} expira em {date}. Adicione outro método antes disso.',
  'activity.text': 'Se vir algo que não foi você, encerre suas outras sessões e troque sua senha.',
  'activity.none': 'Não há atividade recente.',
  'activity.by_help_desk': 'Pelo suporte',
  'activity.by_directory': 'Na conta VIP da sua organização',
  'activity.login': 'Login realizado',
  'activity.step_up': 'Nova verificação',
  'activity.api_login': 'Login por um programa',
  'activity.code_rejected': 'Código incorreto digitado',
  'activity.locked_out': 'Bloqueio após muitos códigos incorretos',
  'activity.factor_added': 'Método adicionado',
  'activity.factor_removed': 'Método removido',
  'activity.factor_renamed': 'Método renomeado',
  'activity.factor_preferred': 'Método preferido alterado',
  'activity.factor_resynced': 'Token ressincronizado',
  'activity.factor_suspended': 'Método suspenso',
  'activity.factor_resumed': 'Método reativado',
  'activity.factor_unlocked': 'Método desbloqueado',
  'activity.token_enabled': 'Token liberado para ser adicionado de novo',
  'activity.recovery_codes_made': 'Novos códigos de recuperação criados',
  'activity.device_remembered': 'Dispositivo lembrado',
  'activity.device_forgotten': 'Dispositivo esquecido',
  'activity.temporary_code_issued': 'Código temporário emitido',
  'activity.temporary_code_cleared': 'Código temporário cancelado',
  'activity.invitation_issued': 'Convite criado',
  'activity.invitation_accepted': 'Código de convite digitado',
  'activity.lockout_cleared': 'Bloqueio removido',
  'activity.sessions_revoked': 'Todas as sessões encerradas',
  'activity.other_sessions_ended': 'Outras sessões encerradas',
  'activity.user_reset': 'Todos os métodos removidos',
  'activity.caller_check_sent': 'Verificação enviada por uma ligação ao suporte',
  'activity.caller_check_passed': 'Quem ligou passou na verificação',
  'activity.caller_check_failed': 'Quem ligou não passou na verificação',
  'activity.caller_check_skipped': 'Quem ligou foi verificado de outra forma',
  'activity.other': 'Outra atividade',
  'activity.method.recovery_code': 'Código de recuperação',
  'activity.method.temporary_code': 'Código temporário',
  'activity.method.device': 'Dispositivo lembrado',
  'activity.method.no_factor': 'Sem segunda etapa',
  'activity.method.skip': 'Sem segunda etapa',
  'activity.method.external': 'Verificado em outro serviço',
  'activity.method.push': 'Aprovado no app',
  'activity.method.call': 'Ligação',
  'activity.push_denied': 'Solicitação recusada no app',
  'activity.push_denied.login': 'Login recusado no app',
  'activity.push_denied.step_up': 'Verificação de identidade recusada no app',
  'activity.push_denied.confirmation': 'Transação recusada no app',
  'activity.confirmation_approved': 'Transação aprovada',
  'activity.confirmation_denied': 'Transação não aprovada',

  'sessions.heading': 'Outras sessões',
  'sessions.text':
    'Se você deixou uma sessão aberta em outro lugar, ou se outra pessoa pode ter entrado, encerre as outras sessões. Esta continua aberta.',

  'recovery.heading': 'Códigos de recuperação',
  'recovery.left': {
    one: 'Resta {count} código de recuperação.',
    many: 'Restam {count} de códigos de recuperação.',
    other: 'Restam {count} códigos de recuperação.',
  },
  'recovery.none':
    'Você não tem códigos de recuperação. Crie-os para não ficar sem acesso se perder o celular.',
  'recovery.intro':
    'Se você perder o celular ou o token, estes códigos permitem entrar de novo. Cada um funciona uma vez.',
  'recovery.keep':
    'Guarde-os em um lugar seguro, como um gerenciador de senhas. Eles não serão mostrados de novo.',
  'recovery.unsaved': 'Você não confirmou que guardou seus últimos códigos de recuperação.',
  'recovery.unsaved_created': 'Eles foram criados em {date}.',
  'recovery.unsaved_work': 'Esses códigos funcionam. Se você os tem, confirme aqui.',
  'recovery.older_work':
    'Seus códigos antigos também ainda funcionam, e deixarão de funcionar quando você confirmar.',
  'recovery.unsaved_lost':
    'Se você não os tem, crie novos códigos. Depois de guardados, eles substituem todos os outros.',
  'recovery.replace': 'Seus códigos antigos deixarão de funcionar.',
  'recovery.made_for': 'Criados para {name} em {date}.',
  'recovery.copied': 'Copiados.',
  'recovery.copy_failed': 'Não foi possível copiar. Selecione os códigos e copie-os manualmente.',
  'recovery.saved': 'Já guardei',

  'confirm.intro': 'Confira os dados. Só aprove se foi você quem fez esta solicitação.',
  'confirm.compare': 'Confira se a mensagem mostra os mesmos dados.',
  'confirm.offer_call': 'Ligaremos para {name}. Para aprovar, digite os números que mostraremos a seguir.',
  'confirm.calling': 'Estamos ligando para você. Quando for pedido, digite estes números no telefone:',
  'confirm.following': 'Esta página avança sozinha quando a ligação terminar.',
  'confirm.signer':
    'Digite este número no seu dispositivo de assinatura ({name}) e depois informe o código exibido.',
  'confirm.how_call': 'Você digita números no telefone',
  'confirm.how_voice': 'Ditamos um código para você digitar aqui',
  'confirm.others': 'Outras formas de aprovar',
  'confirm.approved': 'Continue para concluir sua solicitação.',
  'confirm.failed': 'Ocorreu um erro com sua solicitação. Confira se ela foi realizada antes de repeti-la.',
  'confirm.denied': 'Sua solicitação não foi realizada.',

  'title.push': 'Confira seu celular',
  'action.push': 'Enviar uma solicitação ao meu celular',
  'action.use_code': 'Digitar um código',
  'push.offer': 'Aprove no aplicativo VIP Access do seu celular ({name}).',
  'push.sending': 'Estamos enviando uma solicitação ao seu celular ({name}).',
  'push.approve': 'Abra o aplicativo VIP Access ({name}) e aprove a solicitação.',
  'push.enter_number': 'Abra o aplicativo VIP Access ({name}), aprove a solicitação e digite este número:',
  'push.still_approve': 'Você ainda pode aprovar a solicitação no app VIP Access ({name}).',
  'push.still_enter_number':
    'Você ainda pode aprovar a solicitação no app VIP Access ({name}), com este número:',
  'push.answered': 'Já respondi no meu celular',
  'push.ended': 'A solicitação no seu celular foi encerrada.',
  'push.following': 'Esta página avança sozinha quando você responder.',
  'push.login': 'Entrar?',
  'push.from': 'De {browser}, endereço {address}',
  'error.push_failed': 'A solicitação não chegou ao seu celular. Tente de novo ou use outro método.',
  'error.push_expired': 'A solicitação no seu celular expirou. Envie outra ou use outro método.',
  'error.push_withdrawn': 'A solicitação no seu celular não vale mais. Envie uma nova ou use outro método.',
  'error.push_wrong_number':
    'O número digitado no aplicativo não era o desta página. Envie outra solicitação ou use outro método.',
  'error.push_too_soon': 'Já há uma solicitação aguardando no seu celular. Se não for sua, recuse-a.',
  'error.too_many_pushes':
    'Muitas solicitações ao seu celular ficaram sem aprovação. Use outro método ou aguarde.',
  'error.too_many_undelivered_pushes':
    'Várias solicitações não chegaram ao seu celular. Use outro método ou aguarde.',
  'error.push_paused':
    'Por um problema do nosso lado, não podemos enviar uma solicitação ao seu celular agora. Use outro método ou aguarde.',
  'error.push_denied': 'A solicitação foi recusada no seu celular.',
  'error.push_denied_login':
    'A solicitação foi recusada no seu celular, por isso você não entrou. Para tentar de novo, recomece.',

  'call.busy': 'A linha estava ocupada. Tente de novo ou use outro método.',
  'call.no_answer': 'Ninguém atendeu. Tente de novo ou use outro método.',
  'call.hung_up': 'A ligação terminou antes da aprovação. Tente de novo ou use outro método.',
  'call.wrong_digits': 'Os números digitados não eram os desta página.',
  'call.declined': 'A solicitação foi recusada durante a ligação.',
  'call.expired': 'O tempo da ligação acabou. Tente de novo ou use outro método.',
  'call.failed': 'Não foi possível completar a ligação. Tente de novo ou use outro método.',

  'notice.code_sent': 'Seu código está a caminho. Se receber vários, só o mais recente funciona.',
  'notice.invitation_accepted': 'Seu convite foi aceito.',
  'notice.directory_unchanged': 'Verificamos e não encontramos alterações nos seus tokens e telefones.',
  'notice.last_recovery_code': 'Esse era seu último código de recuperação.',
  'notice.recovery_codes_saved': 'Seus códigos de recuperação foram marcados como guardados.',
  'notice.form_returned':
    'Nada foi alterado ainda, porque antes precisávamos confirmar sua identidade. Tente de novo abaixo.',
  'notice.form_not_sent':
    'Sua solicitação ainda não foi realizada. Confirme sua identidade e faça-a de novo.',
  'notice.form_sent_twice':
    'Esta solicitação não foi realizada, mas outra foi aceita logo antes. Se você a enviou duas vezes, confira o resultado da primeira antes de fazê-la de novo.',
  'notice.factor_added': 'O método foi adicionado.',
  'notice.factor_removed': 'O método foi removido.',
  'notice.factor_renamed': 'O nome foi alterado.',
  'notice.factor_preferred': 'Seu método padrão foi alterado.',
  'notice.device_forgotten': 'Um código voltará a ser pedido nesse dispositivo.',
  'notice.other_sessions_ended': 'Suas outras sessões estão sendo encerradas.',

  'limit.attempts': {
    one: 'Resta {count} tentativa.',
    many: 'Restam {count} de tentativas.',
    other: 'Restam {count} tentativas.',
  },
  'limit.wait_over': 'Você já pode tentar de novo.',
  'limit.resend_over': 'Você já pode pedir um novo código.',
  'advice.wait_outlasts_login':
    'Este login vai expirar durante a espera, então você precisará entrar de novo.',
  'advice.change_may_be_made':
    'Se você estava alterando algo, a alteração pode ter sido salva. Confira antes de repetir.',
  'advice.wait_outlasts_login_optional': 'Se você aguardar, precisará entrar de novo.',
  'advice.wait_outlasts_request': 'Se você aguardar, precisará refazer esta solicitação.',
  'advice.earlier_code_works': 'O código que enviamos antes ainda pode ser digitado.',
  'advice.wrong_id_counts': 'Um ID de credencial errado gasta uma tentativa, assim como um código errado.',
  'advice.ignore_push': 'Se mesmo assim uma solicitação chegar ao seu celular, ignore-a.',
  'advice.token_inactive':
    'Um dos seus tokens foi desativado. Se o código veio dele, entre de outra forma e adicione-o de novo, ou fale com o suporte.',
  'advice.token_locked':
    'Um dos seus tokens está bloqueado. Se o código veio dele, use outro método ou peça ao suporte para desbloqueá-lo.',
  'advice.app_still_works': 'Um código do seu app autenticador continua funcionando.',
  'advice.scan_again': 'Se continuar falhando, exclua a entrada no seu app e leia este código QR de novo.',
  'advice.check_clock':
    'O relógio do seu telefone parece estar alguns minutos errado. Ative o ajuste automático e tente de novo.',
  'advice.lock_may_end':
    'Se o bloqueio terminar sozinho depois de algum tempo, um código do seu token voltará a funcionar aqui.',
  'advice.changed_at_vip':
    'Só agora soubemos de uma alteração na sua conta VIP, então o código pode estar certo. Digite-o de novo.',
  'advice.choose_token':
    'Se o código estiver certo, escolha o token pelo nome: ele pode estar bloqueado ou não ter sido verificado.',
  'limit.wait': 'Você pode tentar de novo {when}.',

  'strategy.tokens_and_apps_only':
    'Aqui só vale um código do seu app autenticador, do seu token ou do app VIP Access. Para usar outro método ou um código de recuperação, entre pelo site ou pelo app.',
  'strategy.tokens_only':
    'Aqui só vale um código do seu token ou do app VIP Access. Para usar outro método ou um código de recuperação, entre pelo site ou pelo app.',
  'strategy.enroll_elsewhere':
    'Você ainda não tem um método de verificação. Para adicionar um, entre pelo site ou pelo app.',
  'strategy.resync_elsewhere':
    'Seu token está fora de sincronia. Para corrigir isso, entre pelo site ou pelo app.',

  'error.malformed_code': 'Digite os números do código. Geralmente são seis.',
  'error.malformed_recovery_code':
    'Isso não parece um código de recuperação. Digite um código inteiro, como você o guardou.',
  'error.malformed_request': 'Algo está faltando ou não é válido. Confira os dados e tente de novo.',
  'error.invalid_label': 'Digite um nome de até 64 caracteres, em uma linha.',
  'error.wrong_factor_type': 'Esse método não serve para isso. Escolha outro.',
  'error.body_not_parsed':
    'Não é possível confirmar esta requisição porque nenhum analisador de corpo foi executado antes de vip.confirm. Coloque express.json() ou express.urlencoded() antes dele.',
  'error.body_multipart':
    'vip.confirm não pode vincular uma aprovação a um corpo multipart. Envie os arquivos primeiro e depois confirme um formulário ou uma requisição JSON que os identifique.',
  'error.second_factor_required': 'Conclua a verificação em duas etapas para entrar.',
  'error.no_challenge': 'Seu login expirou ou já foi encerrado. Entre de novo.',
  'error.step_up_expired':
    'O tempo para confirmar sua identidade expirou e nada foi alterado. Continue para tentar de novo.',
  'error.step_up_required': 'Confirme sua identidade para continuar.',
  'error.confirmation_required': 'Aprove esta solicitação para continuar.',
  'error.csrf':
    'O formulário estava desatualizado ou veio de outro site. Recarregue a página e tente de novo.',
  'error.forbidden': 'Você não pode fazer isso aqui. Se achar que é um engano, fale com o suporte.',
  'error.nothing_to_verify': 'Você já entrou, e não há nada para verificar. Volte para continuar.',
  'error.method_forbidden': 'Você não pode usar este método aqui. Escolha outro.',
  'error.enrollment_forbidden': 'Você não pode adicionar este método. Escolha outro ou fale com o suporte.',
  'error.removal_needs_help_desk': 'Só o suporte pode remover este método.',
  'error.managed_factor':
    'Sua organização gerencia este método, por isso você não pode alterá-lo aqui. Use o portal ou fale com o suporte de TI.',
  'error.user_disabled':
    'Sua organização desativou sua conta VIP ou não consegue associá-la a você, por isso você não pode entrar. Fale com o suporte de TI.',
  'error.user_locked':
    'Sua conta VIP está bloqueada, por isso seus tokens e telefones não funcionam por enquanto. Peça ao suporte de TI para desbloqueá-la.',
  'error.factor_not_supported': 'Este método não funciona neste site. Use outro ou fale com o suporte.',
  'error.skip_forbidden': 'Não é possível pular esta etapa. Conclua-a para continuar.',
  'error.confirmation_closed':
    'Esta solicitação expirou ou já foi concluída. Confira se ela foi realizada antes de repeti-la.',
  'error.unknown_factor': 'Esse método não está mais na sua conta. Escolha outro.',
  'error.unknown_device': 'Esse dispositivo já foi esquecido. Não é preciso fazer mais nada.',
  'error.too_large': 'A solicitação é grande demais. Reduza-a e tente de novo.',
  'error.token_closed':
    'Após muitos códigos errados, este token só funciona em um navegador em que você já tenha entrado. Use um desses navegadores ou outro método, ou fale com o suporte.',
  'error.token_nearly_closed':
    'Após mais um código errado, este token só funcionará em um navegador em que você já tenha entrado. Confira bem o código ou use outro método.',
  'error.token_nearly_locked':
    'Mais um código errado bloqueará este token. Confira bem o código ou use outro método.',
  'error.factor_locked':
    'Este token foi bloqueado após muitos códigos errados. Use outro método ou peça ao suporte para desbloqueá-lo.',
  'error.factor_inactive':
    'Este método foi desativado, talvez por ficar muito tempo sem uso. Entre de outra forma e adicione-o de novo, ou fale com o suporte.',
  'error.factor_disabled': 'Este método está desativado. Use outro ou fale com o suporte.',
  'error.factor_suspended': 'Este método está suspenso. Use outro ou fale com o suporte.',
  'error.factor_unusable': 'Este método expirou ou não funciona mais. Use outro ou fale com o suporte.',
  'error.number_given_up':
    'A operadora informa que este número foi desativado. Use outro método ou fale com o suporte.',
  'error.last_factor': 'Este é seu único método. Adicione outro antes de removê-lo.',
  'error.too_many_factors': 'Você atingiu o limite de métodos. Remova um antes de adicionar outro.',
  'error.no_method': 'Nenhum dos seus métodos serve para isso. Adicione outro ou fale com o suporte.',
  'error.method_not_offered': 'Esse método não está disponível para esta solicitação. Escolha outro.',
  'error.no_factor_yet': 'Você ainda não tem um método de verificação. Adicione um primeiro.',
  'error.invalid_code': 'Esse código não funcionou. Confira-o ou use um novo.',
  'error.recovery_codes_replaced':
    'Estes códigos de recuperação foram substituídos e não funcionam. Guarde os mais recentes ou crie novos.',
  'error.malformed_invitation': 'Isso não parece um código de convite. Ele tem 16 letras e números.',
  'error.invalid_invitation':
    'Esse código de convite está errado ou não vale mais. Confira-o e use seu convite mais recente.',
  'error.invitation_expired': 'Esse convite expirou. Peça outro ao suporte.',
  'error.invitation_required':
    'Digite seu código de convite antes de adicionar um método. Se não tiver um, peça ao suporte.',
  'error.invitation_ended':
    'O convite que você digitou expirou ou foi substituído. Digite um mais recente ou peça ao suporte.',
  'error.invitation_not_needed': 'Você não precisa de um código de convite.',
  'error.invitation_comes_first':
    'Primeiro use seu convite para adicionar um método. Depois você poderá encerrar as outras sessões.',
  'error.invalid_recovery_code':
    'Esse código de recuperação está errado ou já foi usado. Confira-o ou use outro.',
  'error.passkey_wrong_origin':
    'As chaves de acesso não funcionam neste endereço. Use outro método ou fale com o suporte.',
  'error.invalid_passkey': 'Essa chave de acesso não funcionou. Tente novamente ou use outro método.',
  'error.temporary_code_spent':
    'Um código temporário não vale para esta solicitação, e este agora foi gasto. Use outro método ou fale com o suporte.',
  'error.code_expired': 'Esse código expirou ou foi substituído. Peça um novo.',
  'error.code_not_sent': 'Não há nenhum código pendente. Peça um novo.',
  'error.totp_not_started':
    'Essa configuração expirou ou já foi concluída. Leia o novo código QR e digite o código dessa entrada.',
  'error.next_code_required': 'Seu token está fora de sincronia. Digite dois códigos seguidos.',
  'error.invalid_phone': 'Esse número não parece correto. Confira-o e inclua o código do país.',
  'error.phone_not_allowed': 'Não podemos enviar códigos para esse número. Use outro número ou método.',
  'error.invalid_email': 'Esse endereço não parece correto. Confira se há erros de digitação.',
  'error.credential_refused':
    'Não é possível adicionar isso à sua conta. Confira os dados ou fale com o suporte.',
  'error.already_enrolled': 'Esse método já está na sua conta. Adicione outro.',
  'error.too_many_attempts': 'Muitos códigos errados.',
  'error.locked_out':
    'Sua conta foi bloqueada após muitos códigos errados. Use um código de recuperação ou fale com o suporte.',
  'error.send_paused': 'Ainda não podemos enviar outro código nem ligar de novo.',
  'error.code_awaited_elsewhere':
    'Um login em outro navegador está aguardando o código, e um novo código o substituiria. Conclua ou cancele esse login, use outro método ou aguarde.',
  'error.send_too_soon': 'Acabamos de enviar um código. Aguarde um momento até ele chegar.',
  'error.too_many_sends': 'Já enviamos códigos demais por enquanto. Use outro método ou aguarde.',
  'error.send_failed': 'Não foi possível enviar o código. Tente de novo ou use outro método.',
  'error.send_uncertain':
    'Por um problema do nosso lado, não sabemos se o seu código foi enviado. Se nenhum chegar, peça um novo.',
  'error.unavailable': 'A verificação está indisponível no momento. Tente de novo em alguns minutos.',

  'notify.greeting': 'Olá, {name},',
  'notify.factor_with_label': '{factor}, com o nome “{label}”',
  'notify.when': 'Quando: {date}',
  'notify.browser': 'Navegador: {browser}',
  'notify.address': 'Endereço IP: {address}',
  'notify.by_help_desk': 'Isso foi feito pelo suporte.',
  'notify.by_directory':
    'Isso foi alterado na conta VIP da sua organização. O horário indica quando ficamos sabendo.',
  'notify.if_not_you':
    'Se foi você, não precisa fazer nada. Se não foi, troque sua senha e fale com o suporte imediatamente.',
  'notify.if_not_asked':
    'Se você pediu isso, não precisa fazer nada. Se não pediu, fale com o suporte imediatamente e troque sua senha.',
  'notify.if_password_known':
    'Se não era você tentando entrar, é provável que outra pessoa saiba sua senha. Troque-a agora. Enviamos este aviso no máximo uma vez por dia.',
  'notify.if_still_yours':
    'Se o número ainda é seu, fale com o suporte. Caso contrário, entre de outra forma e adicione seu novo número.',
  'notify.factor_added.subject': 'Um método de login foi adicionado',
  'notify.factor_added.text': 'Este método foi adicionado à sua conta: {factor}',
  'notify.factor_removed.subject': 'Um método de login foi removido',
  'notify.factor_removed.text': 'Este método foi removido da sua conta: {factor}',
  'notify.factor_suspended.subject': 'Um método de login foi suspenso',
  'notify.factor_suspended.text': 'Este método foi suspenso e não funciona por enquanto: {factor}',
  'notify.number_given_up.subject': 'Um número de telefone foi suspenso',
  'notify.number_given_up.text':
    'A operadora informa que este número não está mais em serviço, por isso o suspendemos: {factor}',
  'notify.recovery_codes_made.subject': 'Novos códigos de recuperação foram criados',
  'notify.recovery_codes_made.text':
    'Novos códigos de recuperação foram criados para sua conta. Depois de salvos, os antigos deixam de funcionar.',
  'notify.recovery_code_used.subject': 'Um código de recuperação foi usado',
  'notify.recovery_code_used.text': 'Um dos seus códigos de recuperação foi usado para entrar na sua conta.',
  'notify.temporary_code_issued.subject': 'Um código temporário foi emitido',
  'notify.temporary_code_issued.text':
    'Um código temporário foi emitido para sua conta. Ele vale uma vez, até {date}, no lugar deste método: {factor}',
  'notify.user_reset.subject': 'Seus métodos de login foram redefinidos',
  'notify.user_reset.text':
    'Todos os métodos e códigos de recuperação da sua segunda etapa foram removidos, e todas as suas sessões foram encerradas.',
  'notify.new_browser.subject': 'Login em um navegador novo',
  'notify.new_browser.text': 'Alguém entrou na sua conta por um navegador ou app que não reconhecemos.',
  'notify.push_denied.subject': 'Alguém pode saber sua senha',
  'notify.push_denied.text':
    'Uma solicitação enviada ao seu telefone foi negada no app VIP Access. Quem a enviou já havia passado pela sua senha.',
  'notify.locked_out.subject': 'Muitos códigos errados foram digitados',
  'notify.locked_out.text': 'Alguém passou pela sua senha e depois digitou muitos códigos errados.',
  'notify.invitation.subject': 'Seu convite para configurar uma segunda etapa de login',
  'notify.invitation.text':
    'Uma segunda etapa protege sua conta mesmo que alguém descubra sua senha. Para configurá-la, entre como de costume e digite este código quando o convite for pedido:',
  'notify.invitation.until': 'O código vale até {date}.',
  'notify.invitation.keep':
    'Não o diga a ninguém. Nunca o pediremos por telefone ou mensagem. Se você não esperava este convite, fale com o suporte.',
  'notify.factor': '{kind} ({hint})',
  'caller_check.title': 'Suporte: é você?',
  'caller_check.push': 'Aprove só se você ligou para o suporte. Isto não é um login.',
  'caller_check.mail':
    'Seu código do suporte é {code}. Diga-o apenas ao atendente para quem você ligou. Ele não serve para entrar na conta. Se você não ligou para o suporte, não o diga a ninguém.',
  'caller_check.sms':
    'Chave do suporte: {code}. Diga apenas ao atendente para quem ligou. Nunca serve para entrar na conta.',
  'sms.confirm': '{details}. Para aprovar, use: {code}',
};
