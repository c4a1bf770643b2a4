-- ardour.lua FOLDER make: save a session with Windchest, and the Trumpet drawn.
-- ardour.lua FOLDER bounce PRESET: reopen it, and export three seconds into FOLDER.
local folder, step, preset = arg[1], arg[2], arg[3]
assert(AudioEngine:set_backend("None (Dummy)", "", ""))

local function number_of(plugin, title)
  for number = 0, plugin:parameter_count() - 1 do
    if plugin:parameter_label(number) == title then return number end
  end
  error("There is no parameter " .. title)
end

if step == "make" then
  assert(create_session(folder .. "/session", "session", 48000))
  local organ = ARDOUR.LuaAPI.new_plugin_info("Windchest", ARDOUR.PluginType.VST3)
  assert(not organ:isnil(), "Ardour has not found it")
  local midi = ARDOUR.ChanCount(ARDOUR.DataType("midi"), 1)
  local stereo = ARDOUR.ChanCount(ARDOUR.DataType("audio"), 2)
  local last, normal = ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal
  local tracks = Session:new_midi_track(midi, stereo, true, organ, nil, nil, 1, "Organ", last, normal, true)
  local insert = tracks:front():the_instrument():to_insert()
  local trumpet = number_of(insert:plugin(0), "Great: Trumpet 8'")
  assert(ARDOUR.LuaAPI.set_plugin_insert_param(insert, trumpet, 1))
  sleep(5)
  assert(Session:save_state("", false, false, false, false, false) == 0)
else
  assert(load_session(folder .. "/session", "session"))
  local export = Session:simple_export()
  export:set_name("bounce")
  export:set_folder(folder)
  export:set_range(0, 144000)
  export:set_preset(preset)
  assert(export:check_outputs() and export:run_export())
end
close_session()
