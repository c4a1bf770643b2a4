"""The objects that make up a definition's display pages, in the notation of the organ's own."""

from typing import Annotated as Tag
from typing import NamedTuple


class General(NamedTuple):
    width: Tag[int, "- Display_ConsoleScreenWidthPixels"] = 0
    height: Tag[int, "- Display_ConsoleScreenHeightPixels"] = 0
    width_1: Tag[int, "- Display_AlternateConsoleScreenLayout1_WidthPixels"] = 0
    height_1: Tag[int, "- Display_AlternateConsoleScreenLayout1_HeightPixels"] = 0
    width_2: Tag[int, "- Display_AlternateConsoleScreenLayout2_WidthPixels"] = 0
    height_2: Tag[int, "- Display_AlternateConsoleScreenLayout2_HeightPixels"] = 0
    width_3: Tag[int, "- Display_AlternateConsoleScreenLayout3_WidthPixels"] = 0
    height_3: Tag[int, "- Display_AlternateConsoleScreenLayout3_HeightPixels"] = 0
    first_page: Tag[int, "- SpecialObjects_DefaultDisplayPageID"] = 0


class DisplayPage(NamedTuple):
    id: Tag[int, "a PageID"] = 0
    name: Tag[str, "b Name"] = ""
    included_1: Tag[bool, "c AlternateConsoleScreenLayout1_Include"] = False
    included_2: Tag[bool, "d AlternateConsoleScreenLayout2_Include"] = False
    included_3: Tag[bool, "e AlternateConsoleScreenLayout3_Include"] = False


class ImageSet(NamedTuple):
    id: Tag[int, "a ImageSetID"] = 0
    package: Tag[int, "c InstallationPackageID"] = 0
    width: Tag[int, "d ImageWidthPixels"] = 0
    height: Tag[int, "e ImageHeightPixels"] = 0
    left: Tag[int, "f ClickableAreaLeftRelativeXPosPixels"] = 0
    right: Tag[int, "g ClickableAreaRightRelativeXPosPixels"] = 0
    top: Tag[int, "h ClickableAreaTopRelativeYPosPixels"] = 0
    bottom: Tag[int, "i ClickableAreaBottomRelativeYPosPixels"] = 0
    mask: Tag[str, "j TransparencyMaskBitmapFilename"] = ""


class ImageSetElement(NamedTuple):
    images: Tag[int, "a ImageSetID"] = 0
    number: Tag[int, "b ImageIndexWithinSet"] = 1
    file: Tag[str, "d BitmapFilename"] = ""


class ImageSetInstance(NamedTuple):
    id: Tag[int, "a ImageSetInstanceID"] = 0
    name: Tag[str, "b Name"] = ""
    frame: Tag[int, "d DefaultImageIndexWithinSet"] = 1
    page: Tag[int, "e DisplayPageID"] = 0
    layer: Tag[int, "f ScreenLayerNumber"] = 5
    images: Tag[int, "c ImageSetID"] = 0
    x: Tag[int, "g LeftXPosPixels"] = 0
    y: Tag[int, "h TopYPosPixels"] = 0
    right: Tag[int, "i RightXPosPixelsIfTiling"] = 0
    bottom: Tag[int, "j BottomYPosPixelsIfTiling"] = 0
    images_1: Tag[int, "k AlternateScreenLayout1_ImageSetID"] = 0
    x_1: Tag[int, "l AlternateScreenLayout1_LeftXPosPixels"] = 0
    y_1: Tag[int, "m AlternateScreenLayout1_TopYPosPixels"] = 0
    right_1: Tag[int, "n AlternateScreenLayout1_RightXPosPixelsIfTiling"] = 0
    bottom_1: Tag[int, "p AlternateScreenLayout1_BottomYPosPixelsIfTiling"] = 0
    images_2: Tag[int, "q AlternateScreenLayout2_ImageSetID"] = 0
    x_2: Tag[int, "r AlternateScreenLayout2_LeftXPosPixels"] = 0
    y_2: Tag[int, "s AlternateScreenLayout2_TopYPosPixels"] = 0
    right_2: Tag[int, "t AlternateScreenLayout2_RightXPosPixelsIfTiling"] = 0
    bottom_2: Tag[int, "u AlternateScreenLayout2_BottomYPosPixelsIfTiling"] = 0
    images_3: Tag[int, "v AlternateScreenLayout3_ImageSetID"] = 0
    x_3: Tag[int, "w AlternateScreenLayout3_LeftXPosPixels"] = 0
    y_3: Tag[int, "x AlternateScreenLayout3_TopYPosPixels"] = 0
    right_3: Tag[int, "y AlternateScreenLayout3_RightXPosPixelsIfTiling"] = 0
    bottom_3: Tag[int, "z AlternateScreenLayout3_BottomYPosPixelsIfTiling"] = 0


class Switch(NamedTuple):
    id: Tag[int, "a SwitchID"] = 0
    name: Tag[str, "b Name"] = ""
    code: Tag[int, "c DefaultInputOutputSwitchAsgnCode"] = 0
    default: Tag[bool, "e DefaultToEngaged"] = False
    clickable: Tag[bool, "i Clickable"] = False
    instance: Tag[int, "k Disp_ImageSetInstanceID"] = 0
    on: Tag[int, "l Disp_ImageSetIndexEngaged"] = 2
    off: Tag[int, "m Disp_ImageSetIndexDisengaged"] = 1


class ContinuousControl(NamedTuple):
    id: Tag[int, "a ControlID"] = 0
    name: Tag[str, "b Name"] = ""
    default: Tag[float, "f DefaultValue"] = 0
    clickable: Tag[bool, "h Clickable"] = False
    rises: Tag[bool, "i ClickingHigherIncreasesValue"] = False
    instance: Tag[int, "j ImageSetInstanceID"] = 0


class ContinuousControlImageSetStage(NamedTuple):
    images: Tag[int, "a ImageSetID"] = 0
    highest: Tag[float, "b HighestContinuousControlValue"] = 0
    frame: Tag[int, "c ImageSetIndex"] = 1


class TextInstance(NamedTuple):
    id: Tag[int, "a TextInstanceID"] = 0
    style: Tag[int, "c TextStyleID"] = 0
    text: Tag[str, "d Text"] = ""
    page: Tag[int, "e DisplayPageID"] = 0
    x: Tag[int, "f XPosPixels"] = 0
    y: Tag[int, "g YPosPixels"] = 0
    width: Tag[int, "h BoundingBoxWidthPixelsIfWordWrap"] = 0
    height: Tag[int, "i BoundingBoxHeightPixelsIfWordWrap"] = 0
    is_attached: Tag[bool, "j AttachedToAnImageSetInstance"] = False
    instance: Tag[int, "k AttachedToImageSetInstanceID"] = 0
    is_relative: Tag[bool, "l PosRelativeToTopLeftOfImageSetInstance"] = False


class TextStyle(NamedTuple):
    id: Tag[int, "a StyleID"] = 0
    font: Tag[str, "c Face_WindowsName"] = ""
    size: Tag[int, "f Font_SizePixels"] = 10
    weight: Tag[int, "g Font_WeightCode"] = 2
    italic: Tag[bool, "h Font_Italic"] = False
    underline: Tag[bool, "i Font_Underline"] = False
    red: Tag[int, "j Colour_Red"] = 255
    green: Tag[int, "k Colour_Green"] = 255
    blue: Tag[int, "l Colour_Blue"] = 255
    across: Tag[int, "m HorizontalAlignmentCode"] = 0
    down: Tag[int, "n VerticalAlignmentCode"] = 0


class Keyboard(NamedTuple):
    id: Tag[int, "a KeyboardID"] = 0
    code: Tag[int, "d DefaultInputOutputKeyboardAsgnCode"] = 0
    size: Tag[int, "h KeyGen_NumberOfKeys"] = 0
    first: Tag[int, "i KeyGen_MIDINoteNumberOfFirstKey"] = 0
    page: Tag[int, "k KeyGen_DisplayPageID"] = 0
    images: Tag[int, "j KeyGen_KeyImageSetID"] = 0
    x: Tag[int, "l KeyGen_DispKeyboardLeftXPos"] = 0
    y: Tag[int, "m KeyGen_DispKeyboardTopYPos"] = 0
    images_1: Tag[int, "n KeyGen_AlternateScreenLayout1_KeyImageSetID"] = 0
    x_1: Tag[int, "p KeyGen_AlternateScreenLayout1_DispKeyboardLeftXPos"] = 0
    y_1: Tag[int, "q KeyGen_AlternateScreenLayout1_DispKeyboardTopYPos"] = 0
    images_2: Tag[int, "r KeyGen_AlternateScreenLayout2_KeyImageSetID"] = 0
    x_2: Tag[int, "s KeyGen_AlternateScreenLayout2_DispKeyboardLeftXPos"] = 0
    y_2: Tag[int, "t KeyGen_AlternateScreenLayout2_DispKeyboardTopYPos"] = 0
    images_3: Tag[int, "u KeyGen_AlternateScreenLayout3_KeyImageSetID"] = 0
    x_3: Tag[int, "v KeyGen_AlternateScreenLayout3_DispKeyboardLeftXPos"] = 0
    y_3: Tag[int, "w KeyGen_AlternateScreenLayout3_DispKeyboardTopYPos"] = 0


class KeyImageSet(NamedTuple):
    id: Tag[int, "a KeyImageSetID"] = 0
    c_f: Tag[int, "c KeyShapeImageSetID_CF"] = 0
    d: Tag[int, "d KeyShapeImageSetID_D"] = 0
    e_b: Tag[int, "e KeyShapeImageSetID_EB"] = 0
    g: Tag[int, "f KeyShapeImageSetID_G"] = 0
    a: Tag[int, "g KeyShapeImageSetID_A"] = 0
    whole: Tag[int, "h KeyShapeImageSetID_WholeNatural"] = 0
    sharp: Tag[int, "i KeyShapeImageSetID_Sharp"] = 0
    first_d_a: Tag[int, "j KeyShapeImageSetID_FirstKeyDA"] = 0
    first_g: Tag[int, "k KeyShapeImageSetID_FirstKeyG"] = 0
    last_d_g: Tag[int, "l KeyShapeImageSetID_LastKeyDG"] = 0
    last_a: Tag[int, "m KeyShapeImageSetID_LastKeyA"] = 0
    on: Tag[int, "n ImageIndexWithinImageSets_Engaged"] = 2
    off: Tag[int, "p ImageIndexWithinImageSets_Disengaged"] = 1
    after_e_b: Tag[int, "q HorizSpacingPixels_LeftOfNaturalFromLeftOfNatural"] = 0
    after_c_f: Tag[int, "r HorizSpacingPixels_LeftOfCFSharpFromLeftOfCF"] = 0
    after_d_a: Tag[int, "s HorizSpacingPixels_LeftOfDASharpFromLeftOfDA"] = 0
    after_g: Tag[int, "t HorizSpacingPixels_LeftOfGSharpFromLeftOfG"] = 0
    after_c_f_sharp: Tag[int, "u HorizSpacingPixels_LeftOfDGFromLeftOfCFSharp"] = 0
    after_d_a_sharp: Tag[int, "v HorizSpacingPixels_LeftOfEBFromLeftOfDASharp"] = 0
    after_g_sharp: Tag[int, "w HorizSpacingPixels_LeftOfAFromLeftOfGSharp"] = 0


class Enclosure(NamedTuple):
    id: Tag[int, "a EnclosureID"] = 0
    name: Tag[str, "b Name"] = ""
    shutters: Tag[int, "c ShutterPositionContinuousControlID"] = 0


class Combination(NamedTuple):
    id: Tag[int, "a CombinationID"] = 0
    kind: Tag[int, "c CombinationTypeCode"] = 1
    switch: Tag[int, "d ActivatingSwitchID"] = 0


def in_layout(record: tuple[object, ...], layout: int, *fields: str) -> list[int]:
    """The values of these fields for an alternate layout, or with 0 for the main one."""
    return [getattr(record, f"{field}_{layout}" if layout else field) for field in fields]
