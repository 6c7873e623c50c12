import type { Translation } from './en';

/** Japanese, model-written. */
export const ja: Translation = {
  'title.verify': '2段階認証',
  'title.step-up': '本人確認',
  'title.enroll': '2段階認証の設定',
  'title.enroll-more': '認証方法の追加',
  'title.enroll-token': 'アプリまたはトークンの追加',
  'title.enroll-phone': '電話番号の追加',
  'title.enroll-email': 'メールアドレスの追加',
  'title.enroll-passkey': 'パスキーを追加',
  'title.enroll-totp': '認証アプリを追加',
  'title.enroll-confirm': 'コードの入力',
  'title.user-disabled': 'ログインできません',
  'title.invitation': '招待コードの入力',
  'title.recover': 'リカバリーコードを使う',
  'title.resync': 'トークンの再同期',
  'title.factors': '認証方法',
  'title.factor-remove': 'この認証方法を削除しますか？',
  'title.recovery-codes': 'リカバリーコードの保存',
  'title.recovery-codes-new': '新しいリカバリーコードを作成しますか？',
  'title.confirm': 'リクエストの承認',
  'title.confirm-calling': '電話に出てください',
  'title.confirm-approved': '承認されました',
  'title.confirm-denied': '承認されませんでした',
  'title.confirm-closed': 'このリクエストは終了しています',
  'title.unavailable': '当方で問題が発生しています',
  'title.error': '処理できませんでした',

  'action.verify': '確認',
  'action.continue': '続ける',
  'action.cancel': 'キャンセル',
  'action.done': '完了',
  'action.other_method': '別の方法を使う',
  'action.send_sms': 'SMSでコードを受け取る',
  'action.send_voice': '電話でコードを受け取る',
  'action.send_email': 'メールでコードを受け取る',
  'action.create_passkey': 'パスキーを作成',
  'action.use_passkey': 'パスキーを使用',
  'action.approve_passkey': 'パスキーで承認',
  'action.resend': '新しいコードを送信',
  'action.skip': '後で',
  'action.add': '認証方法を追加',
  'action.rename': '名前を変更',
  'action.save': '保存',
  'action.prefer': '既定にする',
  'action.remove': '削除',
  'action.forget': '解除',
  'action.end_others': '他のセッションをすべて終了',
  'action.new_codes': '新しいコードを作成',
  'action.copy': 'コピー',
  'action.download': 'ダウンロード',
  'action.print': '印刷',
  'action.approve': '承認',
  'action.call': '電話を受ける',
  'action.unlocked': 'トークンのロックは解除済みです',
  'action.retry': 'もう一度試す',
  'action.open_authenticator': 'このデバイスのアプリで開く',
  'action.open_portal': 'ポータルを開く',
  'action.check_again': '設定しました。続ける',
  'action.look_for_changes': '変更を確認',

  'type.token': 'アプリまたはトークン',
  'type.totp': '認証アプリ',
  'type.sms': 'SMS',
  'type.voice': '音声通話',
  'type.email': 'メール',
  'type.passkey': 'パスキー',
  'type.signer': '署名デバイス',
  'type.unknown': 'その他の方法',
  'type.call': '電話で承認',

  'field.code': 'セキュリティコード',
  'field.next_code': '次のセキュリティコード',
  'field.next_code_help': 'コードが変わるまで待つか、トークンのボタンをもう一度押してください。',
  'field.invitation': '招待コード',
  'field.recovery_code': 'リカバリーコード',
  'field.credential_id': 'クレデンシャルID',
  'field.credential_id_help':
    'VIP Accessアプリではセキュリティコードの上、ハードウェアトークンでは裏面にあります。例：{example}',
  'field.phone_app_id_help': 'VIP Accessアプリのセキュリティコードの上にあります。例：{example}',
  'field.phone': '電話番号',
  'field.phone_help': '例：{example}',
  'field.email': 'メールアドレス',
  'field.label': '名前（任意）',
  'field.label_help': '認証方法を見分けやすくなります。',
  'field.new_label': '新しい名前',
  'field.remember': { other: 'このデバイスでは{count}日間確認を省略する' },

  'code.any_token': 'VIP Accessアプリまたはトークンのセキュリティコードを入力してください。',
  'code.token': 'アプリまたはトークン（{name}）のセキュリティコードを入力してください。',
  'code.any_app': '認証アプリ、VIP Accessアプリ、またはトークンのセキュリティコードを入力してください。',
  'code.totp': '認証アプリのセキュリティコードを入力してください。',
  'code.named_totp': '認証アプリ（{name}）のセキュリティコードを入力してください。',
  'code.temporary': 'ヘルプデスクから一時コードを受け取った場合は、ここに入力してください。',
  'code.offer_sms': '{name}にSMSでコードを送信します。',
  'code.offer_voice': '{name}に電話をかけ、コードを読み上げます。',
  'code.offer_email': '{name}にメールでコードを送信します。',
  'code.sent_sms': '{name}にSMSでコードを送信しました。',
  'code.sent_voice': '{name}に電話をかけています。音声でコードをお伝えします。',
  'code.maybe_sent': '{name} にコードが届いたら、ここに入力してください。',
  'code.sent_email': '{name}にメールでコードを送信しました。',

  'passkey.intro': 'パスキーを使用して続行してください。指紋、顔、または PIN を求められる場合があります。',
  'passkey.approve': 'この内容はデバイスには表示されません。この画面で確認してください。',
  'passkey.no_script': 'パスキーには JavaScript が必要です。有効にするか、別の方法を使用してください。',
  'passkey.unsupported':
    'このブラウザではパスキーを使用できません。別のブラウザか別の方法を使用してください。',
  'passkey.cancelled':
    'パスキーの操作がキャンセルされたか、完了しませんでした。もう一度試すか、別の方法を使用してください。',
  'passkey.device_failed':
    'このデバイスではパスキーの操作を完了できませんでした。別のデバイス、セキュリティキー、または別の方法を使用してください。',
  'passkey.no_answer': 'サーバーから応答がありませんでした。接続を確認して、もう一度お試しください。',
  'passkey.unavailable': '現在、パスキーを利用できません。数分後にもう一度お試しください。',
  'passkey.duplicate':
    'このデバイスには、このアカウントのパスキーがすでにあります。別のデバイスかセキュリティキーを使用してください。',

  'verify.unusable':
    'この認証方法（{name}）は現在使用できません。別の方法を使うか、ヘルプデスクにお問い合わせください。',
  'verify.one_token':
    '誤ったコードが続いたため、このトークンのみを確認します。別のトークンを使う場合は、下から選択してください。',
  'verify.others': 'その他の認証方法',
  'verify.resync': 'コードが通らない場合はトークンを再同期',

  'enroll.intro': '2段階認証を設定すると、パスワードが他人に知られてもアカウントを守れます。',
  'enroll.other_method':
    'このページでは特定の認証方法しか使えません。お客様はまだそのいずれも登録していません。',
  'enroll.choose': '本人確認の方法を選んでください。',
  'enroll.none': 'ご自身で追加できる認証方法はありません。ヘルプデスクにお問い合わせください。',
  'enroll.recommended': 'おすすめ',
  'enroll.token': 'VIP Accessアプリまたはハードウェアトークン。オフラインでも使えます。',
  'enroll.phone_app_name': 'スマートフォンアプリ',
  'enroll.phone_app': 'スマートフォンのVIP Accessアプリでリクエストを承認します。',
  'enroll.sms': '携帯電話にコードを送信します。',
  'enroll.voice': '携帯電話や固定電話でコードを読み上げます。',
  'enroll.email': 'メールでコードを送信します。',
  'enroll.passkey': '指紋、顔、画面ロック、またはセキュリティキーを使います。偽のサイトでは使えません。',
  'enroll.totp':
    'Google AuthenticatorやMicrosoft Authenticatorなど、QRコードを読み取れるアプリ。オフラインでも使えます。',
  'enroll.weaker': 'お送りするコードは傍受されるおそれがあるため、ほかの方法より安全性が低くなります。',
  'enroll.deadline': '設定は{date}まで延期できます。',
  'enroll.token_intro':
    'スマートフォンかパソコンでVIP Accessアプリを開くか、ハードウェアトークンをご用意ください。',
  'enroll.phone_app_intro':
    'スマートフォンでVIP Accessアプリを開いてください。ほかのトークンではリクエストを承認できません。',
  'enroll.sms_intro': '番号を確認するため、SMSでコードを送信します。',
  'enroll.voice_intro': '番号を確認するため、電話でコードをお伝えします。',
  'enroll.email_intro': 'アドレスを確認するため、メールでコードを送信します。',
  'enroll.enter_code': '{name}に送信されたコードを入力',
  'enroll.passkey_intro':
    'パスキーの保存先（このデバイス、スマートフォン、セキュリティキー）をブラウザが確認します。',
  'enroll.totp_intro': '認証アプリでこのQRコードを読み取ってください。',
  'enroll.totp_picture': '認証アプリ用のQRコード',
  'enroll.totp_by_hand': '読み取れない場合は、このキーをアプリに入力してください。',
  'enroll.totp_copied': 'キーをコピーしました。',
  'enroll.totp_copy_failed': 'コピーできませんでした。キーを選択してコピーしてください。',
  'enroll.totp_code': 'アプリに表示される6桁の数字を入力してください。',
  'enroll.change_phone': '別の番号を使う',
  'enroll.change_email': '別のアドレスを使う',

  'invitation.intro':
    '2段階認証を設定するには、招待に記載されたコードを入力してください。このアカウントがご本人のものであることを確認します。',
  'invitation.none': '招待が届いていない場合や期限が切れた場合は、ヘルプデスクに依頼してください。',
  'invitation.after_last': 'これが最後の認証方法です。再度追加するには、ヘルプデスクからの招待が必要です。',
  'directory.set_up':
    'トークンと電話は所属組織が管理していますが、ここで使えるものがありません。新しいタブで開くポータルで設定してから、このページに戻ってください。',
  'directory.ask':
    'トークンと電話は所属組織が管理していますが、ここで使えるものがありません。ITヘルプデスクに設定を依頼してから、続けてください。',
  'directory.note': 'トークンと電話は所属組織が管理しています。',
  'directory.wanted': 'ここで必要なもの：{methods}',
  'directory.phone_app': 'スマートフォンのVIP Access',
  'directory.after_loss':
    'トークンや電話を紛失した場合は、ほかのシステムにも使われるおそれがあるため、すぐにITヘルプデスクに連絡してください。その後、新しいものを設定してください。',
  'recover.intro': '保存したリカバリーコードを1つ入力してください。各コードは1回だけ使えます。',

  'resync.intro': 'トークン（{name}）を再同期するには、連続する2つのコードを入力してください。',
  'resync.others': '別のトークンを再同期',

  'factors.after_temporary_code':
    '一時コードは一度しか使えません。新しい方法が必要な場合は、{time}以内に追加してください。',
  'factors.after_recovery_code':
    'リカバリーコードで認証しました。認証方法をなくした場合は、{time}以内に新しい方法を追加し、なくした方法を削除してください。',
  'factors.after_last_code':
    'それを過ぎると、認証方法も新しいコードもない場合はヘルプデスクへの連絡が必要です。',
  'factors.none': '認証方法がまだありません。追加してアカウントを保護しましょう。',
  'factors.suggested': 'このアカウントでは別の認証方法が求められています。追加してください。',
  'factors.needed': 'この方法を削除するには、先に別の方法を追加してください。',
  'factors.preferred': '既定',
  'factors.suspended': '停止中',
  'factors.managed': '所属組織が管理',
  'factors.synced': 'デバイス間で同期可能',
  'factors.not_synced': '1台のデバイスまたはセキュリティキーに保存',
  'factors.added': '追加日：{date}',
  'factors.last_used': '最終使用日：{date}',
  'factors.remove_warning': 'この方法では認証できなくなり、記憶済みのデバイスもすべて解除されます。',

  'devices.heading': '記憶済みのデバイス',
  'devices.unknown': '不明なブラウザー',
  'devices.current': 'このブラウザ',
  'devices.until': '{date}まで記憶',

  'title.activity': '最近のアクティビティ',
  'factors.expires_soon':
    'トークン {name} の有効期限は{date}です。それまでに別の認証方法を追加してください。',
  'activity.text': '心当たりのない操作がある場合は、他のセッションを終了し、パスワードを変更してください。',
  'activity.none': '最近のアクティビティはありません。',
  'activity.by_help_desk': 'ヘルプデスクによる操作',
  'activity.by_directory': '所属組織のVIPアカウントで変更',
  'activity.login': 'ログイン',
  'activity.step_up': '再認証',
  'activity.api_login': 'プログラムからのログイン',
  'activity.code_rejected': '誤ったコードの入力',
  'activity.locked_out': 'コードの誤りが続いたためロック',
  'activity.factor_added': '認証方法の追加',
  'activity.factor_removed': '認証方法の削除',
  'activity.factor_renamed': '認証方法の名前変更',
  'activity.factor_preferred': '優先する認証方法の変更',
  'activity.factor_resynced': 'トークンの再同期',
  'activity.factor_suspended': '認証方法の一時停止',
  'activity.factor_resumed': '認証方法の再開',
  'activity.factor_unlocked': '認証方法のロック解除',
  'activity.token_enabled': 'トークンを再登録できる状態に変更',
  'activity.recovery_codes_made': '新しいリカバリーコードの作成',
  'activity.device_remembered': 'デバイスの記憶',
  'activity.device_forgotten': 'デバイスの記憶解除',
  'activity.temporary_code_issued': '一時コードの発行',
  'activity.temporary_code_cleared': '一時コードの取り消し',
  'activity.invitation_issued': '招待の発行',
  'activity.invitation_accepted': '招待コードの入力',
  'activity.lockout_cleared': 'ロックの解除',
  'activity.sessions_revoked': 'すべてのセッションの終了',
  'activity.other_sessions_ended': '他のセッションの終了',
  'activity.user_reset': 'すべての認証方法の削除',
  'activity.caller_check_sent': 'ヘルプデスクへの電話の本人確認を送信',
  'activity.caller_check_passed': '電話の本人確認に成功',
  'activity.caller_check_failed': '電話の本人確認に失敗',
  'activity.caller_check_skipped': '別の方法で電話の本人確認を実施',
  'activity.other': 'その他のアクティビティ',
  'activity.method.recovery_code': 'リカバリーコード',
  'activity.method.temporary_code': '一時コード',
  'activity.method.device': '記憶済みのデバイス',
  'activity.method.no_factor': '2段階認証なし',
  'activity.method.skip': '2段階認証なし',
  'activity.method.external': '別のサービスで認証済み',
  'activity.method.push': 'アプリで承認',
  'activity.method.call': '音声通話',
  'activity.push_denied': 'アプリでリクエストを拒否',
  'activity.push_denied.login': 'アプリでログインを拒否',
  'activity.push_denied.step_up': 'アプリで本人確認を拒否',
  'activity.push_denied.confirmation': 'アプリで取引を拒否',
  'activity.confirmation_approved': '取引の承認',
  'activity.confirmation_denied': '取引の不承認',

  'sessions.heading': '他のセッション',
  'sessions.text':
    '別の場所でログインしたままの場合や、他の人がログインした可能性がある場合は、他のセッションを終了してください。このセッションは継続します。',

  'recovery.heading': 'リカバリーコード',
  'recovery.left': { other: 'リカバリーコードは残り{count}個です。' },
  'recovery.none': 'リカバリーコードがありません。電話をなくしてもログインできるよう、作成しておきましょう。',
  'recovery.intro':
    '電話やトークンをなくしたときは、これらのコードでログインできます。各コードは1回だけ使えます。',
  'recovery.keep': 'パスワードマネージャーなど、安全な場所に保管してください。再表示はできません。',
  'recovery.unsaved': '前回のリカバリーコードの保存が確認されていません。',
  'recovery.unsaved_created': '作成日時は{date}です。',
  'recovery.unsaved_work': 'これらのコードは有効です。保存済みの場合は、ここで確認してください。',
  'recovery.older_work': '以前のコードもまだ使えますが、確認すると使えなくなります。',
  'recovery.unsaved_lost':
    'お手元にない場合は、新しいコードを作成してください。保存すると、ほかのコードはすべて使えなくなります。',
  'recovery.replace': 'これまでのコードは使えなくなります。',
  'recovery.made_for': '{date}に{name}用として作成されました。',
  'recovery.copied': 'コピーしました。',
  'recovery.copy_failed': 'コピーできませんでした。コードを選択して手動でコピーしてください。',
  'recovery.saved': '保存しました',

  'confirm.intro': '内容を確認し、ご自身のリクエストである場合にのみ承認してください。',
  'confirm.compare': 'メッセージの内容が同じであることを確認してください。',
  'confirm.offer_call': '{name}に電話をかけます。次に表示される数字を電話で入力すると承認されます。',
  'confirm.calling': '電話をかけています。案内に従って、次の数字を電話で入力してください。',
  'confirm.following': '通話が終わると、このページは自動的に切り替わります。',
  'confirm.signer': 'この数字を署名デバイス（{name}）に入力し、表示されたコードを入力してください。',
  'confirm.how_call': '電話で数字を入力します',
  'confirm.how_voice': '読み上げられたコードをここに入力します',
  'confirm.others': 'その他の承認方法',
  'confirm.approved': '続けてリクエストを完了してください。',
  'confirm.failed':
    'リクエストの処理中に問題が発生しました。やり直す前に、実行済みかどうかを確認してください。',
  'confirm.denied': 'リクエストは実行されませんでした。',

  'title.push': 'スマートフォンを確認してください',
  'action.push': 'スマートフォンにリクエストを送信',
  'action.use_code': '代わりにコードを入力',
  'push.offer': 'スマートフォンの VIP Access アプリ（{name}）で承認してください。',
  'push.sending': 'スマートフォン（{name}）にリクエストを送信しています。',
  'push.approve': 'VIP Access アプリ（{name}）を開き、リクエストを承認してください。',
  'push.enter_number': 'VIP Access アプリ（{name}）を開いてリクエストを承認し、次の数字を入力してください。',
  'push.still_approve': 'VIP Access アプリ（{name}）で引き続きリクエストを承認できます。',
  'push.still_enter_number':
    'VIP Access アプリ（{name}）で、次の番号を使って引き続きリクエストを承認できます。',
  'push.answered': 'スマートフォンで応答しました',
  'push.ended': 'スマートフォンのリクエストは終了しました。',
  'push.following': '応答すると、このページは自動的に進みます。',
  'push.login': 'ログインしますか？',
  'push.from': '{browser}（{address}）から',
  'error.push_failed':
    'リクエストをスマートフォンに届けられませんでした。もう一度試すか、別の方法をお使いください。',
  'error.push_expired': 'リクエストの有効期限が切れました。もう一度送信するか、別の方法をお使いください。',
  'error.push_withdrawn':
    'スマートフォンのリクエストは無効になりました。新しいリクエストを送るか、別の方法を使ってください。',
  'error.push_wrong_number':
    'アプリに入力された数字がこのページのものと違います。もう一度送信するか、別の方法をお使いください。',
  'error.push_too_soon':
    'スマートフォンに応答待ちのリクエストがあります。心当たりがなければ拒否してください。',
  'error.too_many_pushes':
    '承認されなかったリクエストが多すぎます。別の方法を使うか、しばらくお待ちください。',
  'error.too_many_undelivered_pushes':
    '複数のリクエストがスマートフォンに届きませんでした。別の方法を使うか、しばらくお待ちください。',
  'error.push_paused':
    '当方の問題により、現在スマートフォンにリクエストを送信できません。別の方法を使うか、しばらくお待ちください。',
  'error.push_denied': 'リクエストはスマートフォンで拒否されました。',
  'error.push_denied_login':
    'リクエストがスマートフォンで拒否されたため、ログインしていません。最初からやり直してください。',

  'call.busy': '通話中でした。もう一度試すか、別の方法を使ってください。',
  'call.no_answer': '応答がありませんでした。もう一度試すか、別の方法を使ってください。',
  'call.hung_up': '承認の前に通話が終了しました。もう一度試すか、別の方法を使ってください。',
  'call.wrong_digits': '入力された数字が、このページの数字と一致しませんでした。',
  'call.declined': '通話中にリクエストが拒否されました。',
  'call.expired': '通話が時間切れになりました。もう一度試すか、別の方法を使ってください。',
  'call.failed': '通話を完了できませんでした。もう一度試すか、別の方法を使ってください。',

  'notice.code_sent': 'まもなくコードが届きます。複数届いた場合は、最新のコードのみ有効です。',
  'notice.invitation_accepted': '招待コードを確認しました。',
  'notice.directory_unchanged': '確認しましたが、トークンと電話に変更はありません。',
  'notice.last_recovery_code': '最後のリカバリーコードを使用しました。',
  'notice.recovery_codes_saved': 'リカバリーコードを保存済みとして記録しました。',
  'notice.form_returned':
    '先に本人確認が必要だったため、まだ何も変更されていません。下からもう一度お試しください。',
  'notice.form_not_sent': 'リクエストはまだ実行されていません。本人確認のあと、もう一度操作してください。',
  'notice.form_sent_twice':
    'このリクエストは実行されていませんが、直前のリクエストは受け付けられました。2回送信した場合は、もう一度操作する前に最初の結果を確認してください。',
  'notice.factor_added': '認証方法を追加しました。',
  'notice.factor_removed': '認証方法を削除しました。',
  'notice.factor_renamed': '名前を変更しました。',
  'notice.factor_preferred': '既定の認証方法を変更しました。',
  'notice.device_forgotten': 'このデバイスでは、再びコードの入力が必要になります。',
  'notice.other_sessions_ended': '他のセッションを終了しています。',

  'limit.attempts': { other: 'あと{count}回試せます。' },
  'limit.wait_over': 'もう一度お試しいただけます。',
  'limit.resend_over': '新しいコードをリクエストできます。',
  'advice.wait_outlasts_login': '待ち時間の間にこのログインの有効期限が切れるため、再度ログインが必要です。',
  'advice.change_may_be_made':
    '変更の途中だった場合、その変更は保存されている可能性があります。やり直す前に確認してください。',
  'advice.wait_outlasts_login_optional': '待つ場合は、再度ログインが必要です。',
  'advice.wait_outlasts_request': '待つ場合は、このリクエストをやり直す必要があります。',
  'advice.earlier_code_works': '先に送信したコードは、まだ入力できます。',
  'advice.wrong_id_counts': '誤ったIDも、誤ったコードと同様に試行回数に数えられます。',
  'advice.ignore_push': 'それでもスマートフォンにリクエストが届いた場合は、無視してください。',
  'advice.token_inactive':
    'トークンの1つが無効化されています。そのトークンのコードの場合は、別の方法でサインインして追加し直すか、ヘルプデスクにお問い合わせください。',
  'advice.token_locked':
    'トークンの1つがロックされています。そのトークンのコードであれば、別の方法を使うか、ヘルプデスクにロック解除を依頼してください。',
  'advice.app_still_works': '認証アプリのコードは引き続き使えます。',
  'advice.scan_again':
    '何度試しても失敗する場合は、アプリの項目を削除して、このQRコードをもう一度読み取ってください。',
  'advice.check_clock':
    'スマートフォンの時計が数分ずれているようです。時刻を自動設定にして、もう一度お試しください。',
  'advice.lock_may_end':
    'ロックが一定時間後に自動で解除される場合は、その後ここでトークンのコードを使えます。',
  'advice.changed_at_vip':
    'VIPアカウントの変更をたった今確認したため、コードは正しい可能性があります。もう一度入力してください。',
  'advice.choose_token':
    'コードが正しい場合は、トークンを名前で選択してください。ロックされているか、確認の対象外だった可能性があります。',
  'limit.wait': '{when}にもう一度お試しください。',

  'strategy.tokens_and_apps_only':
    'ここで使えるのは、認証アプリ、トークン、または VIP Access アプリのコードだけです。別の方法やリカバリーコードを使うには、ウェブサイトまたはアプリからログインしてください。',
  'strategy.tokens_only':
    'ここで使えるのは、トークンまたは VIP Access アプリのコードだけです。別の方法やリカバリーコードを使うには、ウェブサイトまたはアプリからログインしてください。',
  'strategy.enroll_elsewhere':
    '認証方法がまだありません。追加するには、ウェブサイトまたはアプリからログインしてください。',
  'strategy.resync_elsewhere':
    'トークンの同期がずれています。再同期するには、ウェブサイトまたはアプリからログインしてください。',

  'error.malformed_code': 'コードの数字を入力してください。通常は6桁です。',
  'error.malformed_recovery_code':
    'リカバリーコードの形式ではありません。保存したコードを1つ、そのまま入力してください。',
  'error.malformed_request': '入力に不足または誤りがあります。確認して、もう一度お試しください。',
  'error.invalid_label': '名前は64文字以内、1行で入力してください。',
  'error.wrong_factor_type': 'この方法はここでは使えません。別の方法を選んでください。',
  'error.body_not_parsed':
    'vip.confirmの前にボディパーサーが実行されていないため、このリクエストは承認できません。express.json()またはexpress.urlencoded()を前に配置してください。',
  'error.body_multipart':
    'vip.confirmはmultipartのボディに承認を結び付けられません。先にファイルをアップロードし、それを参照するフォームまたはJSONリクエストを承認の対象にしてください。',
  'error.second_factor_required': 'ログインするには、2段階認証を完了してください。',
  'error.no_challenge': 'ログインの有効期限が切れたか、すでに終了しています。もう一度ログインしてください。',
  'error.step_up_expired':
    '本人確認の有効期限が切れました。何も変更されていません。続行してもう一度お試しください。',
  'error.step_up_required': '続けるには、本人確認を行ってください。',
  'error.confirmation_required': '続けるには、このリクエストを承認してください。',
  'error.csrf':
    'フォームが古いか、別のサイトから送信されました。ページを再読み込みして、もう一度お試しください。',
  'error.forbidden': 'この操作はできません。お心当たりがない場合は、ヘルプデスクにお問い合わせください。',
  'error.nothing_to_verify':
    'すでにログインしており、認証は必要ありません。前のページに戻って続けてください。',
  'error.method_forbidden': 'この方法はここでは使用できません。別の方法を選択してください。',
  'error.enrollment_forbidden':
    'この認証方法は追加できません。別の方法を選ぶか、ヘルプデスクにお問い合わせください。',
  'error.removal_needs_help_desk': 'この方法を削除できるのはヘルプデスクだけです。',
  'error.managed_factor':
    'この方法は所属組織が管理しているため、ここでは変更できません。ポータルを使うか、ITヘルプデスクにお問い合わせください。',
  'error.user_disabled':
    '所属組織がVIPアカウントを無効にしたか、アカウントを照合できないため、ログインできません。ITヘルプデスクにお問い合わせください。',
  'error.user_locked':
    'VIPアカウントがロックされているため、現在トークンと電話は使えません。ITヘルプデスクにロック解除を依頼してください。',
  'error.factor_not_supported':
    'この方法はこのサイトでは使えません。別の方法を使うか、ヘルプデスクにお問い合わせください。',
  'error.skip_forbidden': 'この手順は省略できません。完了してから続けてください。',
  'error.confirmation_closed':
    'このリクエストは期限切れか、すでに終了しています。やり直す前に、実行済みかどうかを確認してください。',
  'error.unknown_factor': 'この認証方法はアカウントにありません。別の方法を選んでください。',
  'error.unknown_device': 'このデバイスはすでに解除されています。操作は不要です。',
  'error.too_large': 'リクエストが大きすぎます。内容を短くして、もう一度お試しください。',
  'error.token_closed':
    '誤ったコードが続いたため、このトークンは以前ログインしたブラウザーでのみ使えます。そのブラウザーか別の方法を使うか、ヘルプデスクにお問い合わせください。',
  'error.token_nearly_closed':
    'あと1回コードを間違えると、このトークンは以前ログインしたブラウザーでしか使えなくなります。コードをよく確認するか、別の方法を使ってください。',
  'error.token_nearly_locked':
    'あと1回コードを間違えると、このトークンはロックされます。コードをよく確認するか、別の方法を使ってください。',
  'error.factor_locked':
    '誤ったコードが続いたため、このトークンはロックされています。別の方法を使うか、ヘルプデスクにロック解除を依頼してください。',
  'error.factor_inactive':
    'この方法は無効化されています。長期間使われなかったことが原因の可能性があります。別の方法でサインインして追加し直すか、ヘルプデスクにお問い合わせください。',
  'error.factor_disabled':
    'この認証方法は無効になっています。別の方法を使うか、ヘルプデスクにお問い合わせください。',
  'error.factor_suspended':
    'この認証方法は停止中です。別の方法を使うか、ヘルプデスクにお問い合わせください。',
  'error.factor_unusable':
    'この認証方法は期限切れか、使用できなくなっています。別の方法を使うか、ヘルプデスクにお問い合わせください。',
  'error.number_given_up':
    '通信事業者によると、この番号は現在使われていません。別の方法を使うか、ヘルプデスクにお問い合わせください。',
  'error.last_factor': 'これが唯一の認証方法です。削除する前に別の方法を追加してください。',
  'error.too_many_factors': '認証方法の数が上限に達しています。追加する前に1つ削除してください。',
  'error.no_method':
    'この操作に使える認証方法がありません。別の方法を追加するか、ヘルプデスクにお問い合わせください。',
  'error.method_not_offered': 'このリクエストではその方法を使えません。別の方法を選んでください。',
  'error.no_factor_yet': '認証方法がまだありません。先に追加してください。',
  'error.invalid_code': 'コードが正しくありません。確認するか、新しいコードを使ってください。',
  'error.recovery_codes_replaced':
    'これらのリカバリーコードは置き換えられたため使えません。新しいほうを保管するか、作成し直してください。',
  'error.malformed_invitation': '招待コードの形式ではありません。コードは16文字の英数字です。',
  'error.invalid_invitation':
    'この招待コードは誤っているか、無効になっています。最新の招待のコードをご確認ください。',
  'error.invitation_expired': 'この招待は期限が切れています。ヘルプデスクに再発行を依頼してください。',
  'error.invitation_required':
    '認証方法を追加する前に、招待コードを入力してください。お持ちでない場合は、ヘルプデスクに依頼してください。',
  'error.invitation_ended':
    '入力した招待は、期限が切れたか新しいものに置き換えられました。新しい招待コードを入力するか、ヘルプデスクに依頼してください。',
  'error.invitation_not_needed': '招待コードは必要ありません。',
  'error.invitation_comes_first':
    'まず招待を使って認証方法を追加してください。その後、他のセッションを終了できます。',
  'error.invalid_recovery_code':
    'このリカバリーコードは誤っているか、使用済みです。確認するか、別のコードを使ってください。',
  'error.passkey_wrong_origin':
    'このウェブアドレスではパスキーを使用できません。別の方法を使用するか、ヘルプデスクにお問い合わせください。',
  'error.invalid_passkey':
    'このパスキーでは確認できませんでした。もう一度試すか、別の方法を使用してください。',
  'error.temporary_code_spent':
    'このリクエストには一時コードを使えません。このコードは使用済みになりました。別の方法を使うか、ヘルプデスクにお問い合わせください。',
  'error.code_expired':
    'このコードは期限切れか、新しいコードに置き換えられています。新しいコードを受け取ってください。',
  'error.code_not_sent': '入力待ちのコードはありません。新しいコードを受け取ってください。',
  'error.totp_not_started':
    'この設定は期限切れか、すでに完了しています。新しいQRコードを読み取り、その項目のコードを入力してください。',
  'error.next_code_required': 'トークンの同期がずれています。連続する2つのコードを入力してください。',
  'error.invalid_phone': '電話番号が正しくないようです。国番号を含めて入力してください。',
  'error.phone_not_allowed': 'この番号にはコードを送信できません。別の番号か別の方法を使ってください。',
  'error.invalid_email': 'メールアドレスが正しくないようです。入力ミスがないか確認してください。',
  'error.credential_refused':
    'アカウントに追加できません。入力内容を確認するか、ヘルプデスクにお問い合わせください。',
  'error.already_enrolled': 'すでにアカウントに登録されています。別のものを追加してください。',
  'error.too_many_attempts': '誤ったコードの入力が多すぎます。',
  'error.locked_out':
    '誤ったコードが続いたため、アカウントがロックされています。リカバリーコードを使うか、ヘルプデスクにお問い合わせください。',
  'error.send_paused': 'コードの再送信や再発信はまだできません。',
  'error.code_awaited_elsewhere':
    '別のブラウザーでのログインがコードを待っており、新しいコードを送るとそのコードは無効になります。そのログインを完了またはキャンセルするか、別の方法を使うか、しばらくお待ちください。',
  'error.send_too_soon': 'コードを送信したばかりです。届くまで少しお待ちください。',
  'error.too_many_sends': 'コードの送信回数が上限に達しました。別の方法を使うか、しばらくお待ちください。',
  'error.send_failed': 'コードを送信できませんでした。もう一度試すか、別の方法を使ってください。',
  'error.send_uncertain':
    '当方の問題により、コードが送信されたかどうか確認できません。届かない場合は、新しいコードをリクエストしてください。',
  'error.unavailable': '現在、認証を利用できません。数分後にもう一度お試しください。',

  'notify.greeting': '{name} 様',
  'notify.factor_with_label': '{factor}（名前：「{label}」）',
  'notify.when': '日時：{date}',
  'notify.browser': 'ブラウザー：{browser}',
  'notify.address': 'IPアドレス：{address}',
  'notify.by_help_desk': 'この操作はヘルプデスクが行いました。',
  'notify.by_directory':
    'この変更は所属組織のVIPアカウントで行われました。日時は、変更を確認した時点のものです。',
  'notify.if_not_you':
    'ご本人の操作であれば、対応は不要です。心当たりがない場合は、パスワードを変更し、すぐにヘルプデスクにご連絡ください。',
  'notify.if_not_asked':
    'ご自身で依頼した場合は、対応は不要です。心当たりがない場合は、すぐにヘルプデスクに連絡し、パスワードを変更してください。',
  'notify.if_password_known':
    'ご自身によるアクセスでない場合は、パスワードが他人に知られている可能性があります。今すぐ変更してください。この警告は1日に1回までお送りします。',
  'notify.if_still_yours':
    'この番号を現在もお使いの場合は、ヘルプデスクにご連絡ください。そうでない場合は、別の方法でログインし、新しい番号を追加してください。',
  'notify.factor_added.subject': '認証方法が追加されました',
  'notify.factor_added.text': 'アカウントに次の認証方法が追加されました：{factor}',
  'notify.factor_removed.subject': '認証方法が削除されました',
  'notify.factor_removed.text': 'アカウントから次の認証方法が削除されました：{factor}',
  'notify.factor_suspended.subject': '認証方法が一時停止されました',
  'notify.factor_suspended.text': '次の認証方法が一時停止され、現在は使用できません：{factor}',
  'notify.number_given_up.subject': '電話番号が一時停止されました',
  'notify.number_given_up.text':
    '通信事業者から次の番号が解約されたとの通知があったため、使用を停止しました：{factor}',
  'notify.recovery_codes_made.subject': '新しいリカバリーコードが作成されました',
  'notify.recovery_codes_made.text':
    'アカウントの新しいリカバリーコードが作成されました。保存されると、以前のコードは使えなくなります。',
  'notify.recovery_code_used.subject': 'リカバリーコードが使用されました',
  'notify.recovery_code_used.text': 'リカバリーコードの1つを使って、アカウントへのアクセスが行われました。',
  'notify.temporary_code_issued.subject': '一時コードが発行されました',
  'notify.temporary_code_issued.text':
    'アカウントの一時コードが発行されました。{date}まで、次の認証方法の代わりに1回だけ使えます：{factor}',
  'notify.user_reset.subject': '認証方法がリセットされました',
  'notify.user_reset.text':
    '2段階認証のすべての認証方法とリカバリーコードが削除され、すべてのセッションが終了しました。',
  'notify.new_browser.subject': '新しいブラウザーからのログイン',
  'notify.new_browser.text':
    'これまでに確認されていないブラウザーまたはアプリから、アカウントへのログインがありました。',
  'notify.push_denied.subject': 'パスワードが他人に知られている可能性があります',
  'notify.push_denied.text':
    'お使いのスマートフォンへのリクエストが VIP Access アプリで拒否されました。送信した人はパスワード認証を通過しています。',
  'notify.locked_out.subject': '誤ったコードが何度も入力されました',
  'notify.locked_out.text': 'パスワード認証の通過後に、誤ったコードが何度も入力されました。',
  'notify.invitation.subject': '2段階認証の設定へのご招待',
  'notify.invitation.text':
    '2段階認証を設定すると、パスワードが他人に知られてもアカウントを守れます。いつもどおりログインし、招待コードを求められたら次のコードを入力してください。',
  'notify.invitation.until': 'このコードは{date}まで有効です。',
  'notify.invitation.keep':
    'このコードは誰にも教えないでください。電話やメッセージでコードをお尋ねすることはありません。この招待に心当たりがない場合は、ヘルプデスクにご連絡ください。',
  'notify.factor': '{kind} {hint}',
  'caller_check.title': 'ヘルプデスク：ご本人ですか？',
  'caller_check.push': 'ご自身でヘルプデスクに電話した場合のみ承認してください。ログインではありません。',
  'caller_check.mail':
    'ヘルプデスク用のコードは {code} です。ご自身で電話した担当者にのみお伝えください。このコードではログインできません。ヘルプデスクに電話していない場合は、誰にも伝えないでください。',
  'caller_check.sms':
    'Help desk code: {code}. Tell it only to the agent you called. It does not sign you in.',
  'sms.confirm': '{details}. Code to approve: {code}',
};
