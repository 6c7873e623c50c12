import type { Catalog, Message } from '../catalog';

export const en = {
  'title.verify': 'Two-step verification',
  'title.step-up': 'Confirm it’s you',
  'title.enroll': 'Set up two-step verification',
  'title.enroll-more': 'Add a method',
  'title.enroll-token': 'Add an app or token',
  'title.enroll-phone': 'Add a phone number',
  'title.enroll-email': 'Add an email address',
  'title.enroll-passkey': 'Add a passkey',
  'title.enroll-totp': 'Add an authenticator app',
  'title.enroll-confirm': 'Enter your code',
  'title.user-disabled': 'You can’t sign in',
  'title.invitation': 'Enter your invitation code',
  'title.recover': 'Use a recovery code',
  'title.resync': 'Resynchronize your token',
  'title.factors': 'Your verification methods',
  'title.factor-remove': 'Remove this method?',
  'title.recovery-codes': 'Save your recovery codes',
  'title.recovery-codes-new': 'Create new recovery codes?',
  'title.confirm': 'Approve this request',
  'title.confirm-calling': 'Answer your phone',
  'title.confirm-approved': 'Request approved',
  'title.confirm-denied': 'Request not approved',
  'title.confirm-closed': 'This request is closed',
  'title.unavailable': 'We have a problem on our side',
  'title.error': 'That didn’t work',

  'action.verify': 'Verify',
  'action.continue': 'Continue',
  'action.cancel': 'Cancel',
  'action.done': 'Done',
  'action.other_method': 'Use another method',
  'action.send_sms': 'Text me a code',
  'action.send_voice': 'Call me with a code',
  'action.send_email': 'Email me a code',
  'action.create_passkey': 'Create a passkey',
  'action.use_passkey': 'Use my passkey',
  'action.approve_passkey': 'Approve with my passkey',
  'action.resend': 'Send a new code',
  'action.skip': 'Not now',
  'action.add': 'Add a method',
  'action.rename': 'Rename',
  'action.save': 'Save',
  'action.prefer': 'Make default',
  'action.remove': 'Remove',
  'action.forget': 'Forget',
  'action.end_others': 'Sign out everywhere else',
  'action.new_codes': 'Create new codes',
  'action.copy': 'Copy',
  'action.download': 'Download',
  'action.print': 'Print',
  'action.approve': 'Approve',
  'action.call': 'Call me',
  'action.unlocked': 'My token has been unlocked',
  'action.retry': 'Try again',
  'action.open_authenticator': 'Open in an app on this device',
  'action.open_portal': 'Open the portal',
  'action.check_again': 'I’ve set it up, continue',
  'action.look_for_changes': 'Check for changes',

  'type.token': 'App or token',
  'type.totp': 'Authenticator app',
  'type.sms': 'Text message',
  'type.voice': 'Phone call',
  'type.email': 'Email',
  'type.passkey': 'Passkey',
  'type.signer': 'Signing device',
  'type.unknown': 'Other method',
  'type.call': 'Approve in a call',

  'field.code': 'Security code',
  'field.next_code': 'Next security code',
  'field.next_code_help': 'Wait for the code to change, or press the token’s button again.',
  'field.invitation': 'Invitation code',
  'field.recovery_code': 'Recovery code',
  'field.credential_id': 'Credential ID',
  'field.credential_id_help':
    'In the VIP Access app, it is above the security code. On a hardware token, it is on the back. It looks like {example}.',
  'field.phone_app_id_help': 'In the VIP Access app, it is above the security code. It looks like {example}.',
  'field.phone': 'Phone number',
  'field.phone_help': 'For example, {example}',
  'field.email': 'Email address',
  'field.label': 'Name (optional)',
  'field.label_help': 'Helps you tell your methods apart.',
  'field.new_label': 'New name',
  'field.remember': {
    one: 'Don’t ask again on this device for {count} day',
    other: 'Don’t ask again on this device for {count} days',
  },

  'code.any_token': 'Enter the security code from your VIP Access app or token.',
  'code.token': 'Enter the security code from your app or token ({name}).',
  'code.any_app': 'Enter the security code from your authenticator app, VIP Access app or token.',
  'code.totp': 'Enter the security code from your authenticator app.',
  'code.named_totp': 'Enter the security code from your authenticator app ({name}).',
  'code.temporary': 'If your help desk gave you a temporary code, enter it here.',
  'code.offer_sms': 'We’ll text a code to {name}.',
  'code.offer_voice': 'We’ll call {name} and read out a code.',
  'code.offer_email': 'We’ll email a code to {name}.',
  'code.sent_sms': 'We texted a code to {name}.',
  'code.sent_voice': 'We’re calling {name} to read out a code.',
  'code.maybe_sent': 'If a code reaches {name}, enter it here.',
  'code.sent_email': 'We emailed a code to {name}.',

  'passkey.intro': 'Use your passkey to continue. Your device may ask for your fingerprint, face or PIN.',
  'passkey.approve': 'Your device won’t show these details, so check them here.',
  'passkey.no_script': 'Passkeys need JavaScript. Turn it on, or use another method.',
  'passkey.unsupported': 'This browser can’t use passkeys. Use another browser or another method.',
  'passkey.cancelled': 'The passkey request was canceled or didn’t finish. Try again, or use another method.',
  'passkey.device_failed':
    'Your device couldn’t complete the passkey request. Use another device or security key, or another method.',
  'passkey.no_answer': 'We got no answer from the server. Check your connection, then try again.',
  'passkey.unavailable': 'Passkeys are unavailable right now. Try again in a few minutes.',
  'passkey.duplicate':
    'This device already has a passkey for your account. Use another device or security key.',

  'verify.unusable':
    'This method ({name}) can’t be used right now. Use another method, or contact your help desk.',
  'verify.one_token':
    'After several wrong codes, only this token is checked. To use another, choose it below.',
  'verify.others': 'Other ways to verify',
  'verify.resync': 'Codes keep failing? Resynchronize your token',

  'enroll.intro': 'A second step keeps your account safe even if someone learns your password.',
  'enroll.other_method':
    'The page that you asked for takes only certain methods, and you have none of them yet.',
  'enroll.choose': 'Choose how to confirm that it’s you.',
  'enroll.none': 'There is no method that you can add yourself. Contact your help desk.',
  'enroll.recommended': 'Recommended',
  'enroll.token': 'The VIP Access app or a hardware token. Works offline.',
  'enroll.phone_app_name': 'Phone app',
  'enroll.phone_app': 'The VIP Access app on your phone, where you approve requests.',
  'enroll.sms': 'A code sent to your mobile phone.',
  'enroll.voice': 'A code read out on a mobile or landline.',
  'enroll.email': 'A code sent to your inbox.',
  'enroll.passkey': 'Your fingerprint, face, screen lock or security key. A fake site can’t use it.',
  'enroll.totp': 'Any app that scans a QR code, such as Google or Microsoft Authenticator. Works offline.',
  'enroll.weaker': 'Codes that we send you can be intercepted, so they protect you less than other methods.',
  'enroll.deadline': 'You can put this off until {date}.',
  'enroll.token_intro': 'Open the VIP Access app on your phone or computer, or take your hardware token.',
  'enroll.phone_app_intro': 'Open the VIP Access app on your phone. No other token can approve requests.',
  'enroll.sms_intro': 'We’ll text you a code to check the number.',
  'enroll.voice_intro': 'We’ll call you with a code to check the number.',
  'enroll.email_intro': 'We’ll email you a code to check the address.',
  'enroll.enter_code': 'Enter the code sent to {name}',
  'enroll.passkey_intro':
    'Your browser will ask where to keep the passkey: on this device, on your phone or on a security key.',
  'enroll.totp_intro': 'Scan this QR code with your authenticator app.',
  'enroll.totp_picture': 'QR code for your authenticator app',
  'enroll.totp_by_hand': 'Can’t scan it? Enter this key in the app instead:',
  'enroll.totp_copied': 'Key copied.',
  'enroll.totp_copy_failed': 'Couldn’t copy. Select the key and copy it yourself.',
  'enroll.totp_code': 'Enter the six digits that the app then shows.',
  'enroll.change_phone': 'Use a different number',
  'enroll.change_email': 'Use a different address',

  'invitation.intro':
    'To set up your second sign-in step, enter the code from your invitation. It shows that this account is yours.',
  'invitation.none': 'No invitation, or has yours expired? Ask your help desk for one.',
  'invitation.after_last':
    'This is your last method. To add one again, you’ll need an invitation from your help desk.',
  'directory.set_up':
    'Your organization looks after your tokens and phones, and you have none that works here. Set one up in the portal, which opens in a new tab, and then come back.',
  'directory.ask':
    'Your organization looks after your tokens and phones, and you have none that works here. Ask your IT help desk to set one up, and then continue.',
  'directory.note': 'Your organization looks after your tokens and phones.',
  'directory.wanted': 'Here you need: {methods}',
  'directory.phone_app': 'VIP Access on your phone',
  'directory.after_loss':
    'If you have lost a token or a phone, tell your IT help desk now, since it may open other systems too. Then set up a new one.',
  'recover.intro': 'Enter one of the recovery codes that you saved. Each works once.',

  'resync.intro': 'To bring your token ({name}) back in step, enter two codes in a row from it.',
  'resync.others': 'Resynchronize another token',

  'factors.after_temporary_code':
    'You got in with a temporary code, which works only once. If you need a new method, add it now. You have {time} to do so.',
  'factors.after_recovery_code':
    'You got in with a recovery code. If you have lost a method, add a new one now, and then remove the lost one. You have {time} to do so.',
  'factors.after_last_code': 'After that, without a method or new codes, you’ll need your help desk.',
  'factors.none': 'You have no methods yet. Add one to protect your account.',
  'factors.suggested': 'This account should use a different method. Please add one:',
  'factors.needed': 'To remove this method, add another first.',
  'factors.preferred': 'Default',
  'factors.suspended': 'Suspended',
  'factors.managed': 'Managed by your organization',
  'factors.synced': 'Can sync between devices',
  'factors.not_synced': 'On one device or security key',
  'factors.added': 'Added {date}',
  'factors.last_used': 'Last used {date}',
  'factors.remove_warning':
    'You won’t be able to verify with it any more, and your remembered devices will be forgotten.',

  'devices.heading': 'Remembered devices',
  'devices.unknown': 'Unknown browser',
  'devices.current': 'This browser',
  'devices.until': 'Remembered until {date}',

  'title.activity': 'Recent activity',
  'factors.expires_soon': 'Your token {name} expires on {date}. Add another method before then.',
  'activity.text': 'If you see something that was not you, end your other sessions and change your password.',
  'activity.none': 'Nothing has happened lately.',
  'activity.by_help_desk': 'By the help desk',
  'activity.by_directory': 'In your organization’s VIP account',
  'activity.login': 'Signed in',
  'activity.step_up': 'Verified again',
  'activity.api_login': 'Signed in from a program',
  'activity.code_rejected': 'Wrong code entered',
  'activity.locked_out': 'Blocked after too many wrong codes',
  'activity.factor_added': 'Method added',
  'activity.factor_removed': 'Method removed',
  'activity.factor_renamed': 'Method renamed',
  'activity.factor_preferred': 'Preferred method changed',
  'activity.factor_resynced': 'Token resynchronized',
  'activity.factor_suspended': 'Method suspended',
  'activity.factor_resumed': 'Method resumed',
  'activity.factor_unlocked': 'Method unlocked',
  'activity.token_enabled': 'Token made ready to add again',
  'activity.recovery_codes_made': 'New recovery codes made',
  'activity.device_remembered': 'Device remembered',
  'activity.device_forgotten': 'Device forgotten',
  'activity.temporary_code_issued': 'Temporary code given',
  'activity.temporary_code_cleared': 'Temporary code withdrawn',
  'activity.invitation_issued': 'Invitation made',
  'activity.invitation_accepted': 'Invitation code entered',
  'activity.lockout_cleared': 'Block lifted',
  'activity.sessions_revoked': 'Signed out everywhere',
  'activity.other_sessions_ended': 'Other sessions ended',
  'activity.user_reset': 'All methods removed',
  'activity.caller_check_sent': 'Check sent to confirm a caller',
  'activity.caller_check_passed': 'Caller passed the help desk’s check',
  'activity.caller_check_failed': 'Caller failed the help desk’s check',
  'activity.caller_check_skipped': 'Caller checked in another way',
  'activity.other': 'Other activity',
  'activity.method.recovery_code': 'Recovery code',
  'activity.method.temporary_code': 'Temporary code',
  'activity.method.device': 'Remembered device',
  'activity.method.no_factor': 'No second step',
  'activity.method.skip': 'No second step',
  'activity.method.external': 'Verified elsewhere',
  'activity.method.push': 'Approved in the app',
  'activity.method.call': 'Phone call',
  'activity.push_denied': 'Request denied in the app',
  'activity.push_denied.login': 'Sign-in denied in the app',
  'activity.push_denied.step_up': 'Identity check denied in the app',
  'activity.push_denied.confirmation': 'Transaction denied in the app',
  'activity.confirmation_approved': 'Transaction approved',
  'activity.confirmation_denied': 'Transaction not approved',

  'sessions.heading': 'Other sessions',
  'sessions.text':
    'If you left yourself signed in somewhere, or someone else may have got in, end your other sessions. You stay signed in here.',

  'recovery.heading': 'Recovery codes',
  'recovery.left': {
    one: 'You have {count} recovery code left.',
    other: 'You have {count} recovery codes left.',
  },
  'recovery.none': 'You have no recovery codes. Create some, so that a lost phone can’t lock you out.',
  'recovery.intro': 'If you lose your phone or token, these codes get you back in. Each works once.',
  'recovery.keep': 'Keep them somewhere safe, such as a password manager. You won’t see them again.',
  'recovery.unsaved': 'You didn’t confirm that you saved your last recovery codes.',
  'recovery.unsaved_created': 'They were created on {date}.',
  'recovery.unsaved_work': 'Those codes work. If you have them, confirm it here.',
  'recovery.older_work': 'Your older codes still work too, and will stop working when you confirm.',
  'recovery.unsaved_lost': 'If you don’t have them, create new codes. Once saved, those replace all others.',
  'recovery.replace': 'Your old codes will stop working.',
  'recovery.made_for': 'Created for {name} on {date}.',
  'recovery.copied': 'Copied.',
  'recovery.copy_failed': 'Couldn’t copy. Select the codes and copy them yourself.',
  'recovery.saved': 'I’ve saved them',

  'confirm.intro': 'Check the details. Approve only if you made this request yourself.',
  'confirm.compare': 'Check that the message shows the same details.',
  'confirm.offer_call': 'We’ll call {name}. You approve by keying in the digits that we show you next.',
  'confirm.calling': 'We’re calling you. When asked, key in these digits on your phone:',
  'confirm.following': 'This page moves on by itself when the call ends.',
  'confirm.signer': 'Key this number into your signing device ({name}), then enter the code that it shows.',
  'confirm.how_call': 'You key digits into your phone',
  'confirm.how_voice': 'We read out a code for you to type here',
  'confirm.others': 'Other ways to approve',
  'confirm.approved': 'Continue to complete your request.',
  'confirm.failed':
    'Something went wrong with your request. Check whether it went through before you make it again.',
  'confirm.denied': 'Your request was not carried out.',

  'title.push': 'Check your phone',
  'action.push': 'Send a request to my phone',
  'action.use_code': 'Enter a code instead',
  'push.offer': 'Approve in the VIP Access app on your phone ({name}).',
  'push.sending': 'We’re sending a request to your phone ({name}).',
  'push.approve': 'Open the VIP Access app ({name}) and approve the request.',
  'push.enter_number': 'Open the VIP Access app ({name}), approve the request and enter this number:',
  'push.still_approve': 'You can still approve the request in the VIP Access app ({name}).',
  'push.still_enter_number':
    'You can still approve the request in the VIP Access app ({name}), with this number:',
  'push.answered': 'I’ve answered on my phone',
  'push.ended': 'The request on your phone has ended.',
  'push.following': 'This page moves on by itself once you answer.',
  'push.login': 'Sign in?',
  'push.from': 'From {browser} at {address}',
  'error.push_failed': 'We couldn’t get the request to your phone. Try again, or use another method.',
  'error.push_expired': 'The request on your phone ran out of time. Send a new one, or use another method.',
  'error.push_withdrawn':
    'The request on your phone no longer counts. Send a new one, or use another method.',
  'error.push_wrong_number':
    'The number entered in the app was not the one on this page. Send a new request, or use another method.',
  'error.push_too_soon': 'A request is already waiting on your phone. If it isn’t yours, deny it.',
  'error.too_many_pushes': 'Too many requests to your phone went unapproved. Use another method, or wait.',
  'error.too_many_undelivered_pushes':
    'Several requests didn’t reach your phone. Use another method, or wait.',
  'error.push_paused':
    'Because of a problem on our side, we can’t send a request to your phone just now. Use another method, or wait.',
  'error.push_denied': 'The request was denied on your phone.',
  'error.push_denied_login':
    'The request was denied on your phone, so you are not signed in. To try again, start over.',

  'call.busy': 'The line was busy. Try again, or use another method.',
  'call.no_answer': 'Nobody answered. Try again, or use another method.',
  'call.hung_up': 'The call ended before you approved. Try again, or use another method.',
  'call.wrong_digits': 'The digits keyed in were not the ones on this page.',
  'call.declined': 'The request was declined during the call.',
  'call.expired': 'The call ran out of time. Try again, or use another method.',
  'call.failed': 'We couldn’t complete the call. Try again, or use another method.',

  'notice.code_sent': 'Your code is on its way. If you get several, only the newest works.',
  'notice.invitation_accepted': 'Your invitation is accepted.',
  'notice.directory_unchanged': 'We checked, and found no change to your tokens and phones.',
  'notice.last_recovery_code': 'That was your last recovery code.',
  'notice.recovery_codes_saved': 'Your recovery codes are marked as saved.',
  'notice.form_returned':
    'Nothing has been changed yet, because we first had to confirm it’s you. Please try again below.',
  'notice.form_not_sent': 'Your request hasn’t been carried out yet. Confirm it’s you, then make it again.',
  'notice.form_sent_twice':
    'This request hasn’t been carried out, but one just before it was let through. If you sent it twice, check what the first did before you make it again.',
  'notice.factor_added': 'The method was added.',
  'notice.factor_removed': 'The method was removed.',
  'notice.factor_renamed': 'The name was changed.',
  'notice.factor_preferred': 'Your default method was changed.',
  'notice.device_forgotten': 'That device will be asked for a code again.',
  'notice.other_sessions_ended': 'Your other sessions are being signed out.',

  'limit.attempts': { one: 'You have {count} attempt left.', other: 'You have {count} attempts left.' },
  'limit.wait_over': 'You can try again now.',
  'limit.resend_over': 'You can ask for a new code now.',
  'advice.wait_outlasts_login': 'This sign-in will expire during the wait, so you’ll need to sign in again.',
  'advice.change_may_be_made':
    'If you were changing something, it may have been saved. Check before you do it again.',
  'advice.wait_outlasts_login_optional': 'If you wait, you’ll need to sign in again.',
  'advice.wait_outlasts_request': 'If you wait, you’ll need to make this request again.',
  'advice.earlier_code_works': 'The code that we sent earlier can still be entered.',
  'advice.wrong_id_counts': 'A wrong credential ID uses up an attempt, as a wrong code does.',
  'advice.ignore_push': 'If a request reaches your phone all the same, ignore it.',
  'advice.token_inactive':
    'One of your tokens has been deactivated. If the code came from that one, sign in another way and add it again, or contact your help desk.',
  'advice.token_locked':
    'One of your tokens is locked. If the code came from that one, use another method, or ask your help desk to unlock it.',
  'advice.app_still_works': 'A code from your authenticator app still works.',
  'advice.scan_again': 'If it keeps failing, delete the entry in your app and scan this QR code again.',
  'advice.check_clock':
    'The clock on your phone seems to be off by a few minutes. Set it to update automatically, and try again.',
  'advice.lock_may_end':
    'If the lock ends by itself after a while, a code from your token will then work here.',
  'advice.changed_at_vip':
    'We have only now learned of a change in your VIP account, so the code may be right. Enter it again.',
  'advice.choose_token':
    'If the code is right, choose its token by name: that token may be locked, or may not have been checked.',
  'limit.wait': 'You can try again {when}.',

  'strategy.tokens_and_apps_only':
    'Only a code from your authenticator app, your token or the VIP Access app works here. To use another method or a recovery code, sign in on the website or in the app.',
  'strategy.tokens_only':
    'Only a code from your token or the VIP Access app works here. To use another method or a recovery code, sign in on the website or in the app.',
  'strategy.enroll_elsewhere':
    'You have no verification method yet. To add one, sign in on the website or in the app.',
  'strategy.resync_elsewhere':
    'Your token is out of step. To put that right, sign in on the website or in the app.',

  'error.malformed_code': 'Enter the code’s digits. There are usually six.',
  'error.malformed_recovery_code':
    'That doesn’t look like a recovery code. Enter one whole code, as you saved it.',
  'error.malformed_request': 'Something is missing or not valid. Check what you entered and try again.',
  'error.invalid_label': 'Enter a name of up to 64 characters, on one line.',
  'error.wrong_factor_type': 'That method can’t be used for this. Choose another.',
  'error.body_not_parsed':
    'This request can’t be confirmed, because no body parser ran before vip.confirm. Put express.json() or express.urlencoded() ahead of it.',
  'error.body_multipart':
    'vip.confirm can’t bind an approval to a multipart body. Upload files first, then confirm a form or JSON request that names them.',
  'error.second_factor_required': 'Complete two-step verification to finish signing in.',
  'error.no_challenge': 'Your sign-in has expired or already ended. Sign in again.',
  'error.step_up_expired':
    'The time to confirm it’s you has expired, and nothing was changed. Continue to try again.',
  'error.step_up_required': 'Confirm it’s you to continue.',
  'error.confirmation_required': 'Approve this request to continue.',
  'error.csrf': 'That form was out of date or came from another site. Reload the page and try again.',
  'error.forbidden': 'You can’t do that here. If you think you should be able to, contact your help desk.',
  'error.nothing_to_verify':
    'You’re already signed in, and there is nothing to verify. Go back and carry on.',
  'error.method_forbidden': 'You can’t use this method here. Choose another.',
  'error.enrollment_forbidden': 'You can’t add this method. Choose another, or contact your help desk.',
  'error.removal_needs_help_desk': 'Only your help desk can remove this method.',
  'error.managed_factor':
    'Your organization looks after this method, so you can’t change it here. Use its portal, or ask your IT help desk.',
  'error.user_disabled':
    'Your organization has disabled your VIP account, or can’t match it to you, so you can’t sign in. Contact your IT help desk.',
  'error.user_locked':
    'Your VIP account is locked, so your tokens and phones don’t work for now. Ask your IT help desk to unlock it.',
  'error.factor_not_supported':
    'This method doesn’t work on this site. Use another, or contact your help desk.',
  'error.skip_forbidden': 'This step can’t be skipped. Complete it to continue.',
  'error.confirmation_closed':
    'This request has expired or is already finished. Check whether it went through before you make it again.',
  'error.unknown_factor': 'That method is no longer on your account. Choose another.',
  'error.unknown_device': 'That device is already forgotten. There is nothing more to do.',
  'error.too_large': 'That request is too large. Shorten it and try again.',
  'error.token_closed':
    'After too many wrong codes, this token works only in a browser where you have signed in before. Use such a browser or another method, or contact your help desk.',
  'error.token_nearly_closed':
    'After one more wrong code, this token will work only in a browser where you have signed in before. Check the code carefully, or use another method.',
  'error.token_nearly_locked':
    'One more wrong code will lock this token. Check the code carefully, or use another method.',
  'error.factor_locked':
    'This token is locked after too many wrong codes. Use another method, or ask your help desk to unlock it.',
  'error.factor_inactive':
    'This method has been deactivated, perhaps because it went unused for a long time. Sign in another way and add it again, or contact your help desk.',
  'error.factor_disabled': 'This method is disabled. Use another, or contact your help desk.',
  'error.factor_suspended': 'This method is suspended. Use another, or contact your help desk.',
  'error.factor_unusable':
    'This method has expired or no longer works. Use another, or contact your help desk.',
  'error.number_given_up':
    'The carrier reports that this number is no longer in service. Use another method, or contact your help desk.',
  'error.last_factor': 'This is your only method. Add another before you remove it.',
  'error.too_many_factors': 'You’ve reached the limit for methods. Remove one before you add another.',
  'error.no_method': 'None of your methods can be used for this. Add another, or contact your help desk.',
  'error.method_not_offered': 'That method isn’t available for this request. Choose another.',
  'error.no_factor_yet': 'You have no verification method yet. Add one first.',
  'error.invalid_code': 'That code didn’t work. Check it, or use a new one.',
  'error.recovery_codes_replaced':
    'These recovery codes have been replaced and don’t work. Keep the newer ones, or create new codes.',
  'error.malformed_invitation': 'That doesn’t look like an invitation code. It has 16 letters and digits.',
  'error.invalid_invitation':
    'That invitation code is wrong, or no longer works. Check it, and use your latest invitation.',
  'error.invitation_expired': 'That invitation has expired. Ask your help desk for a new one.',
  'error.invitation_required':
    'Enter your invitation code before you add a method. If you have none, ask your help desk.',
  'error.invitation_ended':
    'The invitation that you entered has expired or was replaced. Enter a newer one, or ask your help desk.',
  'error.invitation_not_needed': 'You don’t need an invitation code.',
  'error.invitation_comes_first':
    'First use your invitation to add a method. Then you can sign out everywhere else.',
  'error.invalid_recovery_code': 'That recovery code is wrong or already used. Check it, or use another.',
  'error.passkey_wrong_origin':
    'Passkeys don’t work at this web address. Use another method, or contact your help desk.',
  'error.invalid_passkey': 'That passkey didn’t work. Try again, or use another method.',
  'error.temporary_code_spent':
    'A temporary code doesn’t count for this request, and this one is now used up. Use another method, or contact your help desk.',
  'error.code_expired': 'That code has expired or was replaced. Ask for a new one.',
  'error.code_not_sent': 'No code is waiting to be entered. Ask for a new one.',
  'error.totp_not_started':
    'That set-up has expired or is already finished. Scan the new QR code, and enter the code from that entry.',
  'error.next_code_required': 'Your token is out of step. Enter two codes in a row from it.',
  'error.invalid_phone': 'That number doesn’t look right. Check it, and include the country code.',
  'error.phone_not_allowed': 'We can’t send codes to that number. Use another number or method.',
  'error.invalid_email': 'That address doesn’t look right. Check it for typos.',
  'error.credential_refused':
    'This can’t be added to your account. Check what you entered, or contact your help desk.',
  'error.already_enrolled': 'This is already on your account. Add a different one.',
  'error.too_many_attempts': 'Too many wrong codes.',
  'error.locked_out':
    'Your account is locked after too many wrong codes. Use a recovery code, or contact your help desk.',
  'error.send_paused': 'We can’t send a code or call again just yet.',
  'error.code_awaited_elsewhere':
    'A sign-in in another browser is waiting for its code, and a new code would replace that one. Finish or cancel that sign-in, use another method, or wait.',
  'error.send_too_soon': 'We only just sent a code. Give it a moment to arrive.',
  'error.too_many_sends': 'We’ve sent too many codes for now. Use another method, or wait.',
  'error.send_failed': 'We couldn’t send the code. Try again, or use another method.',
  'error.send_uncertain':
    'Because of a problem on our side, we can’t tell whether your code went out. If none arrives, ask for a new one.',
  'error.unavailable': 'Verification is unavailable right now. Try again in a few minutes.',

  'notify.greeting': 'Hello {name},',
  'notify.factor_with_label': '{factor}, named “{label}”',
  'notify.when': 'When: {date}',
  'notify.browser': 'Browser: {browser}',
  'notify.address': 'IP address: {address}',
  'notify.by_help_desk': 'The help desk did this.',
  'notify.by_directory':
    'This was changed in your organization’s VIP account. The time is when we learned of it.',
  'notify.if_not_you':
    'If this was you, there is nothing to do. If it wasn’t, change your password and contact your help desk at once.',
  'notify.if_not_asked':
    'If you asked for this, there is nothing to do. If you didn’t, contact your help desk at once and change your password.',
  'notify.if_password_known':
    'If you weren’t the one trying to get in, somebody else probably knows your password. Change it now. We send this warning at most once a day.',
  'notify.if_still_yours':
    'If the number is still yours, contact your help desk. Otherwise sign in another way, and add your new number.',
  'notify.factor_added.subject': 'A sign-in method was added',
  'notify.factor_added.text': 'This method was added to your account: {factor}',
  'notify.factor_removed.subject': 'A sign-in method was removed',
  'notify.factor_removed.text': 'This method was removed from your account: {factor}',
  'notify.factor_suspended.subject': 'A sign-in method was suspended',
  'notify.factor_suspended.text': 'This method was suspended, and doesn’t work for now: {factor}',
  'notify.number_given_up.subject': 'A phone number was suspended',
  'notify.number_given_up.text':
    'The phone company says that this number is no longer in service, so we have suspended it: {factor}',
  'notify.recovery_codes_made.subject': 'New recovery codes were created',
  'notify.recovery_codes_made.text':
    'New recovery codes were created for your account. Once they are saved, any older ones stop working.',
  'notify.recovery_code_used.subject': 'A recovery code was used',
  'notify.recovery_code_used.text': 'One of your recovery codes was used to get into your account.',
  'notify.temporary_code_issued.subject': 'A temporary code was given out',
  'notify.temporary_code_issued.text':
    'A temporary code was given out for your account. It works once, until {date}, in place of this method: {factor}',
  'notify.user_reset.subject': 'Your sign-in methods were reset',
  'notify.user_reset.text':
    'All the methods and recovery codes for your second sign-in step were removed, and you were signed out everywhere.',
  'notify.new_browser.subject': 'A sign-in from a new browser',
  'notify.new_browser.text':
    'Somebody signed in to your account from a browser or an app that we don’t recognize.',
  'notify.push_denied.subject': 'Somebody may know your password',
  'notify.push_denied.text':
    'A request to your phone was denied in the VIP Access app. Whoever sent it had got past your password.',
  'notify.locked_out.subject': 'Too many wrong codes were entered',
  'notify.locked_out.text': 'Somebody got past your password, and then entered too many wrong codes.',
  'notify.invitation.subject': 'Your invitation to set up a second sign-in step',
  'notify.invitation.text':
    'A second sign-in step keeps your account safe even if someone learns your password. To set it up, sign in as usual, and enter this code when you’re asked for your invitation:',
  'notify.invitation.until': 'The code works until {date}.',
  'notify.invitation.keep':
    'Tell it to nobody. We will never ask you for it by phone or in a message. If you didn’t expect this invitation, contact your help desk.',
  'notify.factor': '{kind} ({hint})',
  'caller_check.title': 'Help desk: is this you?',
  'caller_check.push': 'Approve only if you called the help desk. This is not a sign-in.',
  'caller_check.mail':
    'Your help desk code is {code}. Tell it only to the agent you called. It does not sign you in. If you did not call the help desk, tell it to nobody.',

  // Plain ASCII in every language: VIP turns other characters into question marks.
  'caller_check.sms':
    'Help desk code: {code}. Tell it only to the agent you called. It does not sign you in.',
  'sms.confirm': '{details}. Code to approve: {code}',
} satisfies Catalog;

export type Translation = Record<keyof typeof en, Message>;
