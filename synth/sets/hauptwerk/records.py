"""The objects of a definition. A field's annotation gives its short tag and its long one.

A field's default is what an omitted tag means. An ID of 0 names nothing.
"""

from typing import Annotated as Tag
from typing import NamedTuple


class General(NamedTuple):
    name: Tag[str, "- Identification_Name"] = ""
    gain_db: Tag[float, "- AudioOut_AmplitudeLevelAdjustDecibels"] = 0
    pitch_hz: Tag[float, "- AudioEngine_BasePitchHz"] = 0
    offers_original: Tag[bool, "- AudioEngine_EnablePlayingAtOriginalOrganPitch"] = False


class RequiredInstallationPackage(NamedTuple):
    id: Tag[int, "a InstallationPackageID"] = 0
    name: Tag[str, "b Name"] = ""
    supplier: Tag[str, "e SupplierName"] = ""


class Division(NamedTuple):
    id: Tag[int, "a DivisionID"] = 0
    name: Tag[str, "b Name"] = ""
    size: Tag[int, "d InpGen_NumberOfInputs"] = 0
    first: Tag[int, "e InpGen_MIDINoteNumberOfFirstInput"] = 0


class DivisionInput(NamedTuple):
    owner: Tag[int, "a DivisionID"] = 0
    switch: Tag[int, "b SwitchID"] = 0
    note: Tag[int, "c NormalMIDINoteNumber"] = 60


class Keyboard(NamedTuple):
    id: Tag[int, "a KeyboardID"] = 0
    name: Tag[str, "b Name"] = ""
    code: Tag[int, "d DefaultInputOutputKeyboardAsgnCode"] = 0
    accessible: Tag[bool, "e AccessibleForInput"] = True
    size: Tag[int, "h KeyGen_NumberOfKeys"] = 0
    first: Tag[int, "i KeyGen_MIDINoteNumberOfFirstKey"] = 0
    division: Tag[int, "x Hint_PrimaryAssociatedDivisionID"] = 0


class KeyboardKey(NamedTuple):
    owner: Tag[int, "a KeyboardID"] = 0
    switch: Tag[int, "b SwitchID"] = 0
    note: Tag[int, "c NormalMIDINoteNumber"] = 60


class KeyAction(NamedTuple):
    source: Tag[int, "a SourceKeyboardID"] = 0
    keyboard: Tag[int, "c DestKeyboardID"] = 0
    division: Tag[int, "d DestDivisionID"] = 0
    condition: Tag[int, "f ConditionSwitchID"] = 0
    if_engaged: Tag[bool, "g ConditionSwitchLinkIfEngaged"] = False
    action: Tag[int, "h ActionTypeCode"] = 1
    effect: Tag[int, "i ActionEffectCode"] = 1
    first: Tag[int, "l MIDINoteNumOfFirstSourceKey"] = 36
    size: Tag[int, "m NumberOfKeys"] = 61
    shift: Tag[int, "n MIDINoteNumberIncrement"] = 0


class Stop(NamedTuple):
    id: Tag[int, "a StopID"] = 0
    name: Tag[str, "b Name"] = ""
    division: Tag[int, "c DivisionID"] = 0
    switch: Tag[int, "d ControllingSwitchID"] = 0
    rank: Tag[int, "f Hint_PrimaryAssociatedRankID"] = 0


class StopRank(NamedTuple):
    stop: Tag[int, "a StopID"] = 0
    kind: Tag[int, "c RankTypeCode"] = 1
    rank: Tag[int, "d RankID"] = 0
    action: Tag[int, "f ActionTypeCode"] = 1
    effect: Tag[int, "g ActionEffectCode"] = 1
    first: Tag[int, "h MIDINoteNumOfFirstMappedDivisionInputNode"] = 36
    size: Tag[int, "i NumberOfMappedDivisionInputNodes"] = 61
    shift: Tag[int, "j MIDINoteNumIncrementFromDivisionToRank"] = 0
    alternate_switch: Tag[int, "m SwitchIDToSwitchToAlternateRank"] = 0
    alternate: Tag[int, "p AlternateRankID"] = 0


class Rank(NamedTuple):
    id: Tag[int, "a RankID"] = 0
    name: Tag[str, "b Name"] = ""


class Switch(NamedTuple):
    id: Tag[int, "a SwitchID"] = 0
    name: Tag[str, "b Name"] = ""
    code: Tag[int, "c DefaultInputOutputSwitchAsgnCode"] = 0
    latching: Tag[bool, "d Latching"] = True
    default: Tag[bool, "e DefaultToEngaged"] = False
    remembered: Tag[bool, "f RememberStateFromLastLoad"] = False
    accessible: Tag[bool, "g AccessibleForInput"] = True
    clickable: Tag[bool, "i Clickable"] = False
    picture: Tag[str, "k Disp_ImageSetInstanceID"] = ""
    """As text, because a page's bad number must not stop the organ."""


class DisplayPage(NamedTuple):
    id: Tag[str, "a PageID"] = ""


class SwitchLinkage(NamedTuple):
    source: Tag[int, "a SourceSwitchID"] = 0
    destination: Tag[int, "b DestSwitchID"] = 0
    condition: Tag[int, "c ConditionSwitchID"] = 0
    source_engaged: Tag[bool, "d SourceSwitchLinkIfEngaged"] = True
    if_engaged: Tag[bool, "e ConditionSwitchLinkIfEngaged"] = False
    on_live: Tag[int, "f EngageLinkActionCode"] = 1
    on_dead: Tag[int, "g DisengageLinkActionCode"] = 2


class Pipe(NamedTuple):
    id: Tag[int, "a PipeID"] = 0
    rank: Tag[int, "b RankID"] = 0
    pallet: Tag[int, "c ControllingPalletSwitchID"] = 0
    note: Tag[int, "d NormalMIDINoteNumber"] = 60
    scheme: Tag[int, "e Pitch_Tempered_BaseTuningSchemeCode"] = 1
    harmonic: Tag[float, "f Pitch_Tempered_RankBasePitch64ftHarmonicNum"] = 0
    deviation: Tag[float, "g Pitch_Tempered_BaseTuningDeviation"] = 0
    original_hz: Tag[float, "m Pitch_OriginalOrgan_PitchHz"] = 0


class Layer(NamedTuple):
    id: Tag[int, "a LayerID"] = 0
    pipe: Tag[int, "b PipeID"] = 0
    number: Tag[int, "c PipeLayerNumber"] = 1
    sustaining: Tag[bool, "d Main_Sustaining"] = False
    attack_control: Tag[int, "e Main_AttackSelCriteria_ContinuousControlID"] = 0
    release_control: Tag[int, "f Main_ReleaseSelCriteria_ContinuousControlID"] = 0
    gain_db: Tag[float, "h AmpLvl_LevelAdjustDecibels"] = 0
    softest_db: Tag[float, "i AmpLvl_VelocitySensitivityMaxAttenuationDecibels"] = 0
    inverts_velocity: Tag[bool, "j AmpLvl_InvertVelocitySensitivity"] = False
    balance_percent: Tag[float, "r AmpLvl_StereoBalanceAdjustPercent"] = 0
    scaling_control: Tag[int, "s AmpLvl_ScalingContinuousControlID"] = 0
    cents: Tag[float, "t PitchLvl_DetuningPercentSemitones"] = 0


class AttackSample(NamedTuple):
    id: Tag[int, "a UniqueID"] = 0
    layer: Tag[int, "b LayerID"] = 0
    sample: Tag[int, "c SampleID"] = 0
    start_code: Tag[int, "d LoadSampleRange_StartPositionTypeCode"] = 1
    start: Tag[int, "e LoadSampleRange_StartPositionValue"] = 0
    highest_velocity: Tag[int, "h AttackSelCriteria_HighestVelocity"] = 127
    least_rest_ms: Tag[int, "i AttackSelCriteria_MinTimeSincePrevPipeCloseMs"] = 0
    highest_control: Tag[int, "j AttackSelCriteria_HighestCtsCtrlValue"] = 127
    loop_crossfade_ms: Tag[float, "k LoopCrossfadeLengthInSrcSampleMs"] = 5


class ReleaseSample(NamedTuple):
    id: Tag[int, "a UniqueID"] = 0
    layer: Tag[int, "b LayerID"] = 0
    sample: Tag[int, "c SampleID"] = 0
    start_code: Tag[int, "d LoadSampleRange_StartPositionTypeCode"] = 1
    start: Tag[int, "e LoadSampleRange_StartPositionValue"] = 0
    crossfade_ms: Tag[float, "n ReleaseCrossfadeLengthMs"] = 45
    longest_ms: Tag[int, "q ReleaseSelCriteria_LatestKeyReleaseTimeMs"] = 99999
    highest_control: Tag[int, "r ReleaseSelCriteria_HighestCtsCtrlValue"] = 127


class Sample(NamedTuple):
    id: Tag[int, "a SampleID"] = 0
    package: Tag[int, "b InstallationPackageID"] = 0
    file: Tag[str, "c SampleFilename"] = ""
    pitch_code: Tag[int, "d Pitch_SpecificationMethodCode"] = 1
    harmonic: Tag[float, "e Pitch_RankBasePitch64ftHarmonicNum"] = 0
    note: Tag[int, "f Pitch_NormalMIDINoteNumber"] = 60
    hz: Tag[float, "g Pitch_ExactSamplePitch"] = 0
    licence: Tag[int, "h LicenceSerialNumRequiredForSampleFile"] = 0


class ContinuousControl(NamedTuple):
    id: Tag[int, "a ControlID"] = 0
    name: Tag[str, "b Name"] = ""
    accessible: Tag[bool, "d AccessibleForInput"] = False
    default: Tag[float, "f DefaultValue"] = 0
    clickable: Tag[bool, "h Clickable"] = False


class ContinuousControlLinkage(NamedTuple):
    source: Tag[int, "a SourceControlID"] = 0
    destination: Tag[int, "b DestControlID"] = 0
    condition: Tag[int, "h ConditionSwitchID"] = 0
    if_engaged: Tag[bool, "i ConditionSwitchLinkIfEngaged"] = False
    inverts: Tag[bool, "j InvertSourceControlValue"] = False
    increment: Tag[float, "k SourceControlValueIncrement"] = 0
    coefficient: Tag[float, "l SourceControlValueCoefficient"] = 1


class ContinuousControlDoubleLinkage(NamedTuple):
    operation: Tag[int, "b BinaryOperationCode"] = 1
    first: Tag[int, "c FirstSourceControl_ID"] = 0
    first_increment: Tag[float, "d FirstSourceControl_Increment"] = 0
    first_coefficient: Tag[float, "e FirstSourceControl_Coefficient"] = 1
    second: Tag[int, "f SecondSourceControl_ID"] = 0
    second_increment: Tag[float, "g SecondSourceControl_Increment"] = 0
    second_coefficient: Tag[float, "h SecondSourceControl_Coefficient"] = 1
    destination: Tag[int, "i DestControl_ID"] = 0
    increment: Tag[float, "j DestControl_Increment"] = 0
    coefficient: Tag[float, "k DestControl_Coefficient"] = 1


class Enclosure(NamedTuple):
    id: Tag[int, "a EnclosureID"] = 0
    name: Tag[str, "b Name"] = ""


class EnclosurePipe(NamedTuple):
    enclosure: Tag[int, "a EnclosureID"] = 0
    pipe: Tag[int, "b PipeID"] = 0
    closed_db: Tag[float, "c FiltParamWhenClsd_OverallAttnDb"] = 0
    treble_db: Tag[float, "f FiltParamWhenClsd_ExtraAttnAtMinDb"] = 0


class Tremulant(NamedTuple):
    id: Tag[int, "a TremulantID"] = 0
    name: Tag[str, "b Name"] = ""
    switch: Tag[int, "c ControllingSwitchID"] = 0
    rate_hz: Tag[float, "d FrequencyWhenEngagedHz"] = 0


class TremulantWaveform(NamedTuple):
    id: Tag[int, "a TremulantWaveformID"] = 0
    tremulant: Tag[int, "c TremulantID"] = 0


class TremulantWaveformPipe(NamedTuple):
    pipe: Tag[int, "a PipeID"] = 0
    waveform: Tag[int, "b TremulantWaveformID"] = 0


class Combination(NamedTuple):
    id: Tag[int, "a CombinationID"] = 0
    name: Tag[str, "b Name"] = ""
    kind: Tag[int, "c CombinationTypeCode"] = 1


class CombinationElement(NamedTuple):
    combination: Tag[int, "b CombinationID"] = 0
    switch: Tag[int, "c ControlledSwitchID"] = 0
    engaged: Tag[bool, "e InitialStoredStateIsEngaged"] = False
    inverts: Tag[bool, "f InvertStoredStateWhenActivating"] = False


LIST_NAMES: dict[type, str] = {
    General: "_General",
    Pipe: "Pipe_SoundEngine01",
    Layer: "Pipe_SoundEngine01_Layer",
    AttackSample: "Pipe_SoundEngine01_AttackSample",
    ReleaseSample: "Pipe_SoundEngine01_ReleaseSample",
}
"""Any other list is named as its class is."""
