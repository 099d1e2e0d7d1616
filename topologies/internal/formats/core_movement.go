package formats

import (
	"path/filepath"
	"slices"
	"strings"
)

// move replaces the devices' positions by the tracks of the networks' ns-2 scripts.
func (c *coreScenario) move() {
	var scripted []*coreNetwork
	for _, network := range c.networks {
		if network.settings["file"] != "" {
			scripted = append(scripted, network)
		}
	}
	if c.options.Movement != "" {
		if len(scripted) > 1 {
			c.offset = nowhere
			c.fail("topology.movement gives one script, and %d networks have one; put them beside this file instead", len(scripted))
		}
		c.play(c.options.Movement, append(scripted, &coreNetwork{})[0])
		return
	}
	c.within(len(scripted), maxNesting, "movement scripts")
	for _, network := range scripted {
		// The path is one on the author's machine. Only its last part is used, so a file cannot have us read elsewhere.
		written := network.settings["file"]
		name := written[strings.LastIndexAny(written, `/\`)+1:]
		if path, ok := c.companion(filepath.Join(filepath.Dir(c.file), name)); ok {
			c.play(path, network)
		} else {
			c.note("left out: the movement, since %s is not beside this file; put it there, or name it in topology.movement", shown(name))
		}
	}
}

// companion finds a file that belongs to a source, gzipped or not.
func (b *builder) companion(path string) (string, bool) {
	for _, candidate := range []string{path, path + ".gz"} {
		if info, err := b.options.Disk.Stat(candidate); err == nil && info.Mode().IsRegular() {
			return candidate, true
		}
	}
	return "", false
}

func (c *coreScenario) play(path string, network *coreNetwork) {
	if c.err != nil {
		return
	}
	data, _, err := c.options.Disk.Read(path, maxFileSize)
	if err != nil {
		c.err = err
		return
	}
	if !slices.Contains(c.Files, path) {
		c.Files = append(c.Files, path)
	}
	c.offset = network.offset
	renumbered := map[string]string{}
	for entry := range strings.FieldsFuncSeq(network.settings["map"], func(r rune) bool { return r == ',' }) {
		from, to, ok := strings.Cut(entry, ":")
		if !ok {
			c.fail("the script's map holds %s, which is not like 0:1", shown(entry))
		}
		renumbered[strings.TrimSpace(from)] = strings.TrimSpace(to)
	}

	script := newBuilder(path, Options{}).with(data)
	script.waypoints = c.waypoints
	for _, mover := range script.readScript() {
		id, ok := renumbered[mover.id]
		if !ok {
			id = mover.id
		}
		device, ok := c.index[id]
		if !ok {
			c.omitNamed("the movement of nodes that are no device", mover.id)
			continue
		}
		var canvas Waypoint
		if track := c.Nodes[device].Track; len(track) > 0 {
			canvas = track[0]
		}
		node := script.node(mover.id)
		script.follow(node, mover, &canvas)
		c.Nodes[device].Track = script.Nodes[node].Track.compact()
	}
	if c.waypoints = script.waypoints; c.err == nil {
		c.err = script.err
	}
	c.adopt(script.remarks)
	c.note("the movement script starts at time 0 and plays once, whatever its autostart and loop")
}
