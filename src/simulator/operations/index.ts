import type { OperationName } from '../types';
import { element } from '../wire/xml';
import { authenticateUser, getCredentialInfo, getUserInfo } from './directory';
import { getTokenInformation } from './information';
import { activateToken, deactivateToken, disableToken, enableToken, unlockToken } from './life-cycle';
import type { Operation } from './operation';
import { register, sendOtp } from './phones';
import { authenticateCredentials, pollPushStatus } from './push';
import {
  generateTemporaryPassword,
  getTemporaryPwdExpiration,
  sendTemporaryPassword,
  setTemporaryPassword,
  setTemporaryPwdExpiration,
} from './temporary-codes';
import { deliverTxnOtp, pollTxnVerification, submitTxnVerification, verifyTxnOtp } from './transactions';
import { checkOtp, synchronize, validate, validateCR, validateMultiple } from './validation';

export const OPERATIONS: Record<OperationName, Operation> = {
  GetServerTime: (_request, { clock }) => [element('Timestamp', clock.now())],
  Validate: validate,
  ValidateMultiple: validateMultiple,
  ValidateCR: validateCR,
  Synchronize: synchronize,
  CheckOTP: checkOtp,
  Register: register,
  SendOTP: sendOtp,
  ActivateToken: activateToken,
  DeactivateToken: deactivateToken,
  EnableToken: enableToken,
  DisableToken: disableToken,
  UnlockToken: unlockToken,
  GetTokenInformation: getTokenInformation,
  SetTemporaryPassword: setTemporaryPassword,
  GenerateTemporaryPassword: generateTemporaryPassword,
  SendTemporaryPassword: sendTemporaryPassword,
  SetTemporaryPwdExpiration: setTemporaryPwdExpiration,
  GetTemporaryPwdExpiration: getTemporaryPwdExpiration,
  SubmitTxnVerification: submitTxnVerification,
  PollTxnVerification: pollTxnVerification,
  DeliverTxnOTP: deliverTxnOtp,
  VerifyTxnOTP: verifyTxnOtp,
  AuthenticateCredentials: authenticateCredentials,
  PollPushStatus: pollPushStatus,
  GetCredentialInfo: getCredentialInfo,
  GetUserInfo: getUserInfo,
  AuthenticateUser: authenticateUser,
};
