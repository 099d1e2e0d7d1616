package planner

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/meshbed/meshbed/topologies/internal/document"
	"github.com/meshbed/meshbed/topologies/internal/mobility"
	"github.com/meshbed/meshbed/topologies/internal/scenario"
	"github.com/meshbed/meshbed/topologies/internal/suggest"
)

// A group's defaults.
const (
	defaultGroupRadius = 50
	defaultDrift       = 0.5
)

func (p *planner) movement() error {
	// The members of a group share their waypoints.
	shared := map[*document.Node]mobility.Path{}
	for _, m := range p.members {
		if points := m.keys.Mobility.V.Points; points.Given() && shared[points.Node] == nil {
			path, err := waypoints(points)
			if err != nil {
				return err
			}
			shared[points.Node] = path
		}
		path, err := p.path(m, shared[m.keys.Mobility.V.Points.Node])
		if err != nil {
			return err
		}
		p.network.Paths = append(p.network.Paths, path)
	}
	return nil
}

// path returns nil for a node without a position.
func (p *planner) path(m *member, points mobility.Path) (mobility.Path, error) {
	k := m.keys
	if a := k.Area.V; a.X0 > a.X1 || a.Y0 > a.Y1 {
		return nil, k.Area.Errorf("write the smaller x and y first: [x0, y0, x1, y1]")
	}
	switch {
	case k.Mobility.Given():
		return p.model(m, points)
	case k.Position.Given() && k.Area.Given():
		return nil, k.Area.KeyErrorf("a node that stands still takes a position or an area; remove one")
	case k.Position.Given():
		return mobility.Still(k.Position.V.Point()), nil
	case k.Area.Given():
		draws := p.draws("movement", m.name)
		return mobility.Still(k.Area.V.Area().Draw(&draws)), nil
	case m.imported == nil || len(m.imported.Track) == 0:
		return nil, nil
	}
	track := make(mobility.Waypoints, len(m.imported.Track))
	for i, w := range m.imported.Track {
		track[i] = mobility.Waypoint{At: w.At, Point: mobility.Point{X: w.X, Y: w.Y}}
	}
	return simplest(track), nil
}

func simplest(track mobility.Waypoints) mobility.Path {
	if slices.ContainsFunc(track, func(w mobility.Waypoint) bool { return w.Point != track[0].Point }) {
		return track
	}
	return mobility.Still(track[0].Point)
}

func waypoints(points document.Field[[]scenario.WaypointItems]) (mobility.Path, error) {
	if len(points.V) == 0 {
		return nil, points.Errorf("the list is empty; write points like [[0s, 10, 20], [30s, 400, 20]]")
	}
	track := make(mobility.Waypoints, len(points.V))
	for i, w := range points.V {
		track[i] = mobility.Waypoint{At: time.Duration(w.At.V), Point: scenario.PointItems{X: w.X, Y: w.Y}.Point()}
		if i > 0 && track[i].At < track[i-1].At {
			return nil, w.At.Errorf("is earlier than the point before it; write the points in time order")
		}
	}
	return simplest(track), nil
}

func (p *planner) model(m *member, points mobility.Path) (mobility.Path, error) {
	block, k := m.keys.Mobility, m.keys.Mobility.V
	models := []string{"random-waypoint", "waypoints", "circle", "group"}
	if !k.Model.Given() {
		return nil, block.KeyErrorf("no model; add model: with %s", suggest.Or(models))
	}
	model, err := scenario.Choose(k.Model, models...)
	if err != nil {
		return nil, err
	}
	// check refuses the keys that a model lacks, and those that it does not take.
	check := func(wanders bool, needs []string, takes ...string) error {
		for _, key := range needs {
			if n := block.Get(key); n == nil || n.Kind == document.Null {
				return block.KeyErrorf("the model %s needs the key %s; add it", model, key)
			}
		}
		position := m.keys.Position
		if model == "waypoints" && position.V == (scenario.PointItems{X: k.Points.V[0].X, Y: k.Points.V[0].Y}) {
			position.Node = nil // it only repeats the first point
		}
		if stray := cmp.Or(position.Node, m.keys.Area.Node); !wanders && stray != nil {
			return stray.KeyErrorf("does not apply, since the model %s places the node; remove it", model)
		}
		if wanders && !m.keys.Area.Given() {
			return block.KeyErrorf("the model %s needs an area beside mobility, such as area: [0, 0, 600, 600]", model)
		}
		return scenario.Only(block.Node, "the model "+model, slices.Concat(needs, takes, []string{"model"})...)
	}
	radius := float64(k.Radius.Or(defaultGroupRadius))
	switch {
	case model == "random-waypoint":
		return p.wander(m, "movement", m.name, 0), check(true, []string{"speed"}, "pause")
	case model == "waypoints":
		return points, check(false, []string{"points"})
	case model == "group" && points != nil:
		return p.follow(m, points, radius), check(false, []string{"points"}, "radius", "drift")
	case model == "group":
		return p.follow(m, p.wander(m, "group", m.at.Key, radius/math.Sqrt2), radius), check(true, []string{"speed"}, "pause", "radius", "drift")
	}
	if err := check(false, []string{"center", "radius", "speed"}, "angle", "clockwise"); err != nil {
		return nil, err
	}
	if radius < scenario.MinRange {
		return nil, k.Radius.Errorf("is below %dm; give a node that stands still a position", scenario.MinRange)
	}
	draws := p.draws("movement", m.name)
	circle := mobility.Circle{
		Centre: k.Center.V.Point(), Radius: radius, Speed: draws.Between(float64(k.Speed.V.Least), float64(k.Speed.V.Most)),
		Start: float64(k.Angle.V)/360 + float64(m.index)/float64(m.count),
	}
	if k.Clockwise.V {
		circle.Speed = -circle.Speed
	}
	return circle, nil
}

// wander returns random waypoints in a node's area, less a margin.
func (p *planner) wander(m *member, purpose, name string, margin float64) mobility.Path {
	k := m.keys.Mobility.V
	r := mobility.RandomWaypoint{
		Area: m.keys.Area.V.Area().Shrink(margin), Draws: p.draws(purpose, name),
		MinSpeed: float64(k.Speed.V.Least), MaxSpeed: float64(k.Speed.V.Most),
		MinPause: time.Duration(k.Pause.V.Least), MaxPause: time.Duration(k.Pause.V.Most),
	}
	if r.Start = r.Area.Draw(&r.Draws); m.keys.Position.Given() {
		r.Start = m.keys.Position.V.Point()
	}
	if r.MinPause >= p.plan.Duration {
		return mobility.Still(r.Start)
	}
	return r
}

// follow has a node drift about a reference point, in the square that fits the radius.
func (p *planner) follow(m *member, reference mobility.Path, radius float64) mobility.Path {
	k := m.keys.Mobility.V
	half, drift := radius/math.Sqrt2, float64(k.Drift.Or(defaultDrift))
	offset := mobility.RandomWaypoint{
		Area:     mobility.Area{Min: mobility.Point{X: -half, Y: -half}, Max: mobility.Point{X: half, Y: half}},
		MinSpeed: drift, MaxSpeed: drift, Draws: p.draws("movement", m.name),
		MinPause: time.Duration(k.Pause.V.Least), MaxPause: time.Duration(k.Pause.V.Most),
	}
	offset.Start = offset.Area.Draw(&offset.Draws)
	if drift == 0 {
		return mobility.Group{Reference: reference, Offset: mobility.Still(offset.Start)}
	}
	return mobility.Group{Reference: reference, Offset: offset}
}
