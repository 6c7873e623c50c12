# These are what an app's own routes answer, so none of our routes refers to them.
../openapi.json:
  no-unused-components:
    - '#/components/responses/SecondFactorRequired'
    - '#/components/responses/StepUpRequired'
    - '#/components/responses/ConfirmationRequired'
    - '#/components/responses/OtherRefusal'
