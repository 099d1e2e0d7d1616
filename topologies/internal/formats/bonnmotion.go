package formats

import (
	"bytes"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/meshbed/meshbed/topologies/internal/text"
)

const heightNote = "left out: heights; distances are measured on the plane"

var (
	comment3D   = regexp.MustCompile(`(?im)^\s*#\s*3D\b`)
	parameter3D = regexp.MustCompile(`(?im)^\s*J\s*=\s*3D\s*$`)
)

func marked3D(data []byte) bool { return comment3D.Match(data[:min(len(data), 4096)]) }

// readBonnMotion reads a line of waypoints for each node. Only a mark tells `t x y` from `t x y z`.
func readBonnMotion(b *builder) {
	b.Ranged = true
	threeD := marked3D(b.data)
	stem := strings.TrimSuffix(b.file, ".gz")
	if path, ok := b.companion(strings.TrimSuffix(stem, filepath.Ext(stem)) + ".params"); ok && path != b.file {
		parameters, _, err := b.options.Disk.Read(path, text.MiB)
		if err != nil {
			b.err = err
			return
		}
		b.Files = append(b.Files, path)
		threeD = threeD || parameter3D.Match(parameters)
	}
	if threeD {
		b.remark(heightNote)
	}
	for line := range b.lines() {
		line, _, _ = bytes.Cut(line, []byte{'#'})
		if word, _ := nextWord(line, ";"); len(word) > 0 {
			b.readWaypoints(b.node(strconv.Itoa(len(b.Nodes))), line, threeD)
		}
	}
}

func (b *builder) readWaypoints(node int, line []byte, threeD bool) {
	shape, hint := "t x y", "; if the trace is in 3D, put a line #3D first, or its .params file beside it"
	if threeD {
		shape, hint = "t x y z", ""
	}
	width := (len(shape) + 1) / 2
	var words [4][]byte
	for b.err == nil {
		for i := range width {
			if words[i], line = nextWord(line, ";"); len(words[i]) == 0 {
				if i > 0 {
					b.time(words[0])
					b.fail("the numbers of this line do not make whole waypoints of `%s`%s", shape, hint)
				}
				return
			}
		}
		point := Waypoint{b.time(words[0]), number(b, words[1], "x"), number(b, words[2], "y")}
		if threeD {
			number(b, words[3], "z")
		}
		if track := b.Nodes[node].Track; len(track) > 0 && point.At < track[len(track)-1].At {
			b.fail("time runs backwards at waypoint %d, from %v to %v%s", len(track)+1, track[len(track)-1].At, point.At, hint)
		}
		b.waypoint(node, point)
	}
}
