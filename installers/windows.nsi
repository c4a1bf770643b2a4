; Installs for one user, with no administrator. windows.py defines the names that are not defined here.
Unicode true
Target amd64-unicode
ManifestDPIAware true
RequestExecutionLevel user
SetCompressor zlib
Name "Windchest ${VERSION}"
OutFile "${INSTALLER}"

!define KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\Windchest"
!define PYTHON '"$INSTDIR\python\python.exe" -I'
!define DESCRIPTION "Open the Windchest pipe organ as it was left"
InstallDir "$LOCALAPPDATA\Programs\Windchest"
InstallDirRegKey HKCU "${KEY}" InstallLocation

VIProductVersion "${VERSION}.0"
VIAddVersionKey ProductName Windchest
VIAddVersionKey FileDescription "Windchest installer"
VIAddVersionKey FileVersion "${VERSION}"
VIAddVersionKey LegalCopyright "MIT licence"

!include LogicLib.nsh
!include MUI2.nsh
!include WinVer.nsh
!define MUI_ICON "${STAGE}/windchest.ico"
!define MUI_UNICON "${STAGE}/windchest.ico"
!define MUI_COMPONENTSPAGE_NODESC
!define MUI_COMPONENTSPAGE_TEXT_TOP "Windchest is installed for you alone. If you have it already, \
  it is upgraded, and your pistons, presets and recordings stay."
!insertmacro MUI_PAGE_COMPONENTS
!insertmacro MUI_PAGE_INSTFILES
!define MUI_FINISHPAGE_TEXT "Windchest is in the Start menu. Its console appears in your web browser."
!define MUI_FINISHPAGE_RUN
!define MUI_FINISHPAGE_RUN_TEXT "Open Windchest now"
!define MUI_FINISHPAGE_RUN_FUNCTION Open
!insertmacro MUI_PAGE_FINISH
!define MUI_UNCONFIRMPAGE_TEXT_TOP "Windchest will be removed. Your sample sets, pistons, presets and \
  recordings stay."
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; Windows lets nobody write to a library that is in use. Nothing is touched until it is free.
!macro WaitUntilClosed
  ${DoWhile} ${FileExists} "$INSTDIR\python\python${PYTHON_DIGITS}.dll"
    ClearErrors
    FileOpen $0 "$INSTDIR\python\python${PYTHON_DIGITS}.dll" a
    ${IfNot} ${Errors}
      FileClose $0
      ${Break}
    ${EndIf}
    ${IfNot} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "Windchest is still open. In its \
      console press Settings, Organs, Quit Windchest. Close any program that has its plug-in loaded. \
      Then press Retry." /SD IDCANCEL IDRETRY`
      SetErrorLevel 2
      Quit
    ${EndIf}
  ${Loop}
!macroend

; Only what the installer made, and only from a folder that it made it in.
!macro RemoveProgram
  ${If} ${FileExists} "$INSTDIR\windchest.ico"
    RMDir /r "$INSTDIR\python"
    RMDir /r "$INSTDIR\licences"
    RMDir /r "$INSTDIR\manual"
    Delete "$INSTDIR\bin\windchest.exe"
    RMDir "$INSTDIR\bin"
  ${EndIf}
!macroend

; Leaves the exit status in $0.
!macro RunPython ARGUMENTS
  nsExec::ExecToLog '${PYTHON} ${ARGUMENTS}'
  Pop $0
!macroend

!macro ChangePath HOW
  !insertmacro RunPython '"$INSTDIR\python\user_path.py" ${HOW} "$INSTDIR\bin"'
  SendMessage ${HWND_BROADCAST} ${WM_SETTINGCHANGE} 0 "STR:Environment" /TIMEOUT=2000
!macroend

!macro Shortcut FOLDER
  CreateShortcut "${FOLDER}\Windchest.lnk" "$INSTDIR\python\pythonw.exe" "-I -m synth open" \
    "$INSTDIR\windchest.ico" 0 SW_SHOWNORMAL "" "${DESCRIPTION}"
!macroend

Function .onInit
  ${IfNot} ${AtLeastWin10}
    MessageBox MB_ICONSTOP "Windchest needs Windows 10 or later." /SD IDOK
    Abort
  ${EndIf}
FunctionEnd

Function Open
  Exec '"$INSTDIR\python\pythonw.exe" -I -m synth open'
FunctionEnd

Section "Windchest"
  SectionIn RO
  !insertmacro WaitUntilClosed
  !insertmacro RemoveProgram
  SetOutPath "$INSTDIR"
  File "${STAGE}/windchest.ico"
  WriteUninstaller "$INSTDIR\uninstall.exe"
  File /r /x *.flac "${STAGE}/*"
  SetCompress off
  SetOutPath "$INSTDIR\python\Lib\site-packages\synth\bank\ready-made"
  File "${STAGE}/python/Lib/site-packages/synth/bank/ready-made/*.flac"
  SetCompress auto

  SetOutPath "$INSTDIR"
  !insertmacro Shortcut "$SMPROGRAMS"
  !insertmacro ChangePath add
  WriteRegStr HKCU "${KEY}" DisplayName Windchest
  WriteRegStr HKCU "${KEY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${KEY}" DisplayIcon "$INSTDIR\windchest.ico"
  WriteRegStr HKCU "${KEY}" InstallLocation "$INSTDIR"
  WriteRegStr HKCU "${KEY}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegStr HKCU "${KEY}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD HKCU "${KEY}" EstimatedSize ${SIZE_KB}
  WriteRegDWORD HKCU "${KEY}" NoModify 1
  WriteRegDWORD HKCU "${KEY}" NoRepair 1
SectionEnd

Section "A shortcut on the desktop"
  ; One that is there may carry the player's own options.
  ${IfNot} ${FileExists} "$DESKTOP\Windchest.lnk"
    !insertmacro Shortcut "$DESKTOP"
    WriteRegDWORD HKCU "${KEY}" DesktopShortcut 1
  ${EndIf}
SectionEnd

Section "The VST3 plug-in, for music programs"
  !insertmacro RunPython "-m synth plugin install"
  ${If} $0 == 0
    WriteRegDWORD HKCU "${KEY}" Plugin 1
  ${Else}
    MessageBox MB_ICONEXCLAMATION "Windchest is installed, but its plug-in is not. Close your music \
      programs, and run this installer again." /SD IDOK
  ${EndIf}
SectionEnd

Section Uninstall
  !insertmacro WaitUntilClosed
  ReadRegDWORD $1 HKCU "${KEY}" Plugin
  ${If} $1 == 1
    !insertmacro RunPython "-m synth plugin remove"
  ${EndIf}
  !insertmacro RunPython "-m synth cache clear"
  !insertmacro ChangePath remove
  ReadRegDWORD $1 HKCU "${KEY}" DesktopShortcut
  ${If} $1 == 1
    Delete "$DESKTOP\Windchest.lnk"
  ${EndIf}
  Delete "$SMPROGRAMS\Windchest.lnk"
  !insertmacro RemoveProgram
  Delete "$INSTDIR\windchest.ico"
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  DeleteRegKey HKCU "${KEY}"
SectionEnd
