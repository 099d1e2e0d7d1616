package graph

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/meshbed/meshbed/topologies/internal/formats/model"
	"github.com/meshbed/meshbed/topologies/internal/formats/trace"
)

// move replaces the devices' positions by the tracks of the networks' ns-2 scripts.
func (c *coreScenario) move() {
	var scripted []*coreNetwork
	for _, network := range c.networks {
		if network.settings["file"] != "" {
			scripted = append(scripted, network)
		}
	}
	if c.Options.Movement != "" {
		if len(scripted) > 1 {
			c.Offset = model.NoOffset
			c.Fail("topology.movement gives one script, and %d networks have one; put them beside this file instead", len(scripted))
		}
		c.play(c.Options.Movement, append(scripted, &coreNetwork{})[0])
		return
	}
	c.WithinLimit(len(scripted), model.MaxNesting, "movement scripts")
	for _, network := range scripted {
		// The path is one on the author's machine. Only its last part is used, so a file cannot have us read elsewhere.
		written := network.settings["file"]
		name := written[strings.LastIndexAny(written, `/\`)+1:]
		if path, ok := c.Companion(filepath.Join(filepath.Dir(c.File), name)); ok {
			c.play(path, network)
		} else {
			c.Note("left out: the movement, since %s is not beside this file; put it there, or name it in topology.movement", model.Quote(name))
		}
	}
}

func (c *coreScenario) play(path string, network *coreNetwork) {
	if c.Err != nil {
		return
	}
	data, _, err := c.Options.Disk.Read(path, model.MaxFileSize)
	if err != nil {
		c.Err = err
		return
	}
	if !slices.Contains(c.Files, path) {
		c.Files = append(c.Files, path)
	}
	c.Offset = network.offset
	renumbered := map[string]string{}
	for entry := range strings.FieldsFuncSeq(network.settings["map"], func(r rune) bool { return r == ',' }) {
		from, to, ok := strings.Cut(entry, ":")
		if !ok {
			c.Fail("the script's map holds %s, which is not like 0:1", model.Quote(entry))
		}
		renumbered[strings.TrimSpace(from)] = strings.TrimSpace(to)
	}

	script := model.NewBuilder(path, model.Options{}).With(data)
	script.Waypoints = c.Waypoints
	for _, mover := range trace.ReadScript(script) {
		id, ok := renumbered[mover.Id]
		if !ok {
			id = mover.Id
		}
		device, ok := c.Index[id]
		if !ok {
			c.OmitNamed("the movement of nodes that are no device", mover.Id)
			continue
		}
		var canvas model.Waypoint
		if track := c.Nodes[device].Track; len(track) > 0 {
			canvas = track[0]
		}
		node := script.Node(mover.Id)
		trace.Follow(script, node, mover, &canvas)
		c.Nodes[device].Track = script.Nodes[node].Track.Compact()
	}
	if c.Waypoints = script.Waypoints; c.Err == nil {
		c.Err = script.Err
	}
	c.Adopt(script.Remarks)
	c.Note("the movement script starts at time 0 and plays once, whatever its autostart and loop")
}
