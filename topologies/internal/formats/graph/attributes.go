package graph

import (
	"strings"

	"github.com/meshbed/meshbed/topologies/internal/formats/model"
	"github.com/meshbed/meshbed/topologies/internal/formats/trace"
)

// linkAttribute applies an attribute of a link in a graph. Other tools put anything under names such as bandwidth,
// so a value that cannot be read is only noted, unless the name has a unit.
func linkAttribute(b *model.Builder, link *model.Link, l model.Label, value string) {
	if l.Unit != "" || b.Err != nil {
		b.LinkValue(link, l, value)
		return
	}
	before, offset := *link, b.Offset
	b.Offset = model.NoOffset // finding a fault's line takes time
	if b.LinkValue(link, l, value); b.Err != nil {
		*link, b.Err = before, nil
		b.OmitNamed("link values that cannot be read, or are out of range", l.Written)
	}
	b.Offset = offset
}

// placement collects the attributes that place a node of a graph.
type placement struct {
	x, y, latitude, longitude, track, networks string
}

func nodeAttribute(b *model.Builder, s *placement, written, value string) {
	switch strings.ToLower(written) {
	case "x":
		s.x = value
	case "y":
		s.y = value
	case "lat", "latitude":
		s.latitude = value
	case "lon", "lng", "long", "longitude":
		s.longitude = value
	case trackAttribute:
		s.track = value
	case announceAttribute:
		s.networks = value
	default:
		b.OmitNamed("node attributes", written)
	}
}

// place gives a node of a graph its position. It only serves the picture, so one that cannot be read is no fault.
func place(b *model.Builder, node int, s placement) {
	for network := range strings.FieldsSeq(s.networks) {
		announceText(b, node, network)
	}
	if s.networks = ""; len(b.Nodes[node].Track) > 0 || s == (placement{}) {
		return
	}
	if s.track != "" {
		trace.ReadWaypoints(b, node, []byte(s.track), false)
		return
	}
	x, hasX := model.ParseNumber(strings.TrimSpace(s.x))
	y, hasY := model.ParseNumber(strings.TrimSpace(s.y))
	latitude, hasLatitude := model.ParseNumber(strings.TrimSpace(s.latitude))
	longitude, hasLongitude := model.ParseNumber(strings.TrimSpace(s.longitude))
	first := b.Waypoints == 0
	switch {
	case hasLatitude && hasLongitude && model.OnEarth(latitude, longitude) && (first || b.Degrees):
		b.AddWaypoint(node, b.Located(0, latitude, longitude))
	case hasX && hasY && !b.Degrees:
		b.AddWaypoint(node, model.Waypoint{At: 0, X: x, Y: y})
	default:
		b.Omit("positions that are incomplete, or not in the coordinates of the others")
	}
}
