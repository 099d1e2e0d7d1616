package trace

import (
	"bytes"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/meshbed/meshbed/topologies/internal/formats/model"
	"github.com/meshbed/meshbed/topologies/internal/textfile"
)

const heightNote = "left out: heights; distances are measured on the plane"

var (
	comment3D   = regexp.MustCompile(`(?im)^\s*#\s*3D\b`)
	parameter3D = regexp.MustCompile(`(?im)^\s*J\s*=\s*3D\s*$`)
)

// Marked3D reports whether a BonnMotion file says that it has heights.
func Marked3D(data []byte) bool { return comment3D.Match(data[:min(len(data), 4096)]) }

// ReadBonnMotion reads a line of waypoints for each node. Only a mark tells `t x y` from `t x y z`.
func ReadBonnMotion(b *model.Builder) {
	b.Ranged = true
	threeD := Marked3D(b.Data)
	stem := strings.TrimSuffix(b.File, ".gz")
	if path, ok := b.Companion(strings.TrimSuffix(stem, filepath.Ext(stem)) + ".params"); ok && path != b.File {
		parameters, _, err := b.Options.Disk.Read(path, textfile.MiB)
		if err != nil {
			b.Err = err
			return
		}
		b.Files = append(b.Files, path)
		threeD = threeD || parameter3D.Match(parameters)
	}
	if threeD {
		b.Remark(heightNote)
	}
	for line := range b.Lines() {
		line, _, _ = bytes.Cut(line, []byte{'#'})
		if word, _ := model.NextWord(line, ";"); len(word) > 0 {
			ReadWaypoints(b, b.Node(strconv.Itoa(len(b.Nodes))), line, threeD)
		}
	}
}

// ReadWaypoints gives a node the points of one line: a time, x, y and perhaps a height, over and over.
func ReadWaypoints(b *model.Builder, node int, line []byte, threeD bool) {
	shape, hint := "t x y", "; if the trace is in 3D, put a line #3D first, or its .params file beside it"
	if threeD {
		shape, hint = "t x y z", ""
	}
	width := (len(shape) + 1) / 2
	var words [4][]byte
	for b.Err == nil {
		for i := range width {
			if words[i], line = model.NextWord(line, ";"); len(words[i]) == 0 {
				if i > 0 {
					b.ParseTime(words[0])
					b.Fail("the numbers of this line do not make whole waypoints of `%s`%s", shape, hint)
				}
				return
			}
		}
		point := model.Waypoint{At: b.ParseTime(words[0]), X: model.Number(b, words[1], "x"), Y: model.Number(b, words[2], "y")}
		if threeD {
			model.Number(b, words[3], "z")
		}
		if track := b.Nodes[node].Track; len(track) > 0 && point.At < track[len(track)-1].At {
			b.Fail("time runs backwards at waypoint %d, from %v to %v%s", len(track)+1, track[len(track)-1].At, point.At, hint)
		}
		b.AddWaypoint(node, point)
	}
}
