package topologies_test

import (
	"crypto/sha256"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/topologies"
)

// everyModel has each model, a jump, and a node too fast to follow.
const everyModel = `
duration: 40s
params: {range: 120m, speed: 30m/s}
radios: {r: {rate: 1Mbit, access: csma, range: "${range}", sense_range: 300m, loss: [[40m, 0%], [80m, 30%], [200m, 60%]]}}
nodes:
  post: {count: 2, area: [-300, -300, 300, 300]}
  rover: {count: 4, area: [-400, -400, 400, 400], mobility: {model: random-waypoint, speed: [1m/s, "${speed}"], pause: [0s, 3s]}}
  squad: {count: 3, area: [-400, -400, 400, 400], mobility: {model: group, speed: "${speed}", radius: 100m, drift: 5m/s}}
  drone: {count: 2, mobility: {model: circle, center: [10, 0], radius: 150m, speed: [5m/s, "${speed}"]}}
  ghost: {count: 2, mobility: {model: waypoints, points: [[5s, 0, 0], [9s, 90, 0], [9s, 5000, 0], [20s, 5000, 0], [20.001s, 0, 50]]}}`

func apart(p *topologies.Plan, a, b int, at time.Duration) float64 {
	from, _ := p.Position(a, at)
	to, _ := p.Position(b, at)
	return math.Hypot(float64(from.X-to.X), float64(from.Y-to.Y))
}

func TestLinkChangesAgreeWithDistances(t *testing.T) {
	const tick = 5 * time.Millisecond
	for seed := range uint64(12) {
		random := rand.New(rand.NewPCG(seed, 0))
		reach := float64(50 + random.IntN(200))
		p := planOf(t, everyModel, fmt.Sprint("seed=", seed), fmt.Sprint("params.range=", reach, "m"), fmt.Sprint("params.speed=", 5+random.IntN(100), "m/s"))
		changes := slices.Collect(p.Changes())
		if len(changes) < 500 {
			t.Fatalf("seed %d: only %d changes", seed, len(changes))
		}
		n := len(p.Nodes)
		state, points := make([]impairments.Link, n*n), make([]topologies.Point, n)
		for now := time.Duration(0); now <= p.Duration; now += tick {
			for ; len(changes) > 0 && changes[0].At <= now; changes = changes[1:] {
				l := changes[0].Link
				state[int(l.From)*n+int(l.To)] = l
			}
			for i := range points {
				points[i], _ = p.Position(i, now)
			}
			for i, l := range state {
				a, b := points[i/n], points[i%n]
				d := math.Hypot(float64(a.X-b.X), float64(a.Y-b.Y))
				loss := 0.3*min(max(d-40, 0)/40, 1) + 0.3*min(max(d-80, 0)/120, 1)
				// A crossing is rounded to the microsecond, in which a node moves less than a millimetre.
				onEdge := math.Abs(d-reach) < 0.001 || math.Abs(d-300) < 0.001
				if i/n != i%n && !onEdge && (l.Up != (d <= reach) || l.Sensed != (d <= 300) || l.Up && math.Abs(l.Loss-loss) > 0.0101) {
					t.Fatalf("seed %d: at %v, %s and %s are %.3f m apart with range %v: %+v", seed, now, p.Nodes[i/n].Name, p.Nodes[i%n].Name, d, reach, l)
				}
			}
		}
	}
}

// The digest holds on every platform: it shows that no product was fused with a sum.
func TestOneSeedGivesOneSchedule(t *testing.T) {
	p := planOf(t, everyModel)
	same(t, "a second pass", told(p), told(p))
	same(t, "digest", fmt.Sprintf("%.8x", sha256.Sum256([]byte(strings.Join(told(p), "\n")))), "7143a92061fc5a63")
	same(t, "under other routing and traffic", told(planOf(t, everyModel, "routing.protocol=trees", "traffic.f.pairs=3")), told(p))
	if slices.Equal(told(p), told(planOf(t, everyModel, "seed=2"))) {
		t.Error("another seed gives the same schedule")
	}
	more := planOf(t, everyModel, "nodes.post.count=3")
	was, _ := p.Position(2, 30*time.Second)
	is, _ := more.Position(3, 30*time.Second)
	same(t, "a new node moves no other", is, was)
}

func TestModels(t *testing.T) {
	p := planOf(t, `
duration: 1000s
nodes:
  rover: {position: [5, 5], area: [0, 0, 100, 50], mobility: {model: random-waypoint, speed: [2m/s, 4m/s], pause: 10s}}
  still: {area: [0, 0, 100, 50], mobility: {model: random-waypoint, speed: 9m/s, pause: 1000s}}
  drone: {count: 2, mobility: {model: circle, center: [10, 20], radius: 100m, speed: 36km/h, angle: 90, clockwise: true}}
  squad: {count: 2, area: [0, 0, 900, 900], mobility: {model: group, speed: 5m/s, radius: 30m}}`)
	at := func(node int, t time.Duration) (x, y float64) {
		point, _ := p.Position(node, t)
		return float64(point.X), float64(point.Y)
	}
	stillX, stillY := at(1, 0)
	var fastest, travelled float64
	for now := time.Duration(0); now < p.Duration; now += time.Second {
		x, y := at(0, now)
		nextX, nextY := at(0, now+time.Second)
		fastest = max(fastest, math.Hypot(nextX-x, nextY-y))
		if x < 0 || x > 100 || y < 0 || y > 50 || now <= 10*time.Second && (x != 5 || y != 5) {
			t.Fatalf("at %v the rover is at %v, %v", now, x, y)
		}
		if x, y := at(1, now); x != stillX || y != stillY {
			t.Fatalf("at %v a node has moved in its pause", now)
		}
		angle := math.Pi/2 - now.Seconds()/10
		if x, y := at(2, now); math.Hypot(x-10-100*math.Cos(angle), y-20-100*math.Sin(angle)) > 0.002 || math.Abs(apart(p, 2, 3, now)-200) > 0.004 {
			t.Fatalf("at %v the drone is at %v, %v", now, x, y)
		}
		x, y = at(4, now)
		nextX, nextY = at(4, now+time.Second)
		travelled += math.Hypot(nextX-x, nextY-y)
		if d := apart(p, 4, 5, now); d == 0 || d > 60 || min(x, y) < 0 || max(x, y) > 900 {
			t.Fatalf("at %v the squad is at %v, %v and %v m wide", now, x, y, d)
		}
	}
	if fastest < 3 || fastest > 4.001 || math.Abs(travelled-5000) > 250 {
		t.Errorf("the rover's top speed is %v m/s, and the squad went %v m", fastest, travelled)
	}
}

func TestChangesAreMadeOnlyAsTheyAreRead(t *testing.T) {
	p, seen := planOf(t, everyModel, "duration=30000d"), 0
	for range p.Changes() {
		if seen++; seen == 5000 {
			return
		}
	}
	t.Errorf("only %d changes", seen)
}

// BenchmarkChanges keeps the density, so that a change should cost the same at each size.
func BenchmarkChanges(b *testing.B) {
	for _, nodes := range []int{100, 1000, 10_000} {
		b.Run(fmt.Sprint(nodes), func(b *testing.B) {
			p := planOf(b, fmt.Sprintf("nodes: {n: {count: %d, area: [0, 0, %[2]d, %[2]d], mobility: {model: random-waypoint, speed: [1m/s, 10m/s]}}}",
				nodes, int(140*math.Sqrt(float64(nodes)))))
			changes := 0
			for b.Loop() {
				for range p.Changes() {
					changes++
				}
			}
			b.ReportMetric(float64(b.Elapsed())/float64(changes), "ns/change")
		})
	}
}

func TestAGroupWithoutDriftHoldsItsFormation(t *testing.T) {
	plan := planOf(t, "nodes: {g: {count: 2, mobility: {model: group, drift: 0m/s, points: [[0s, 0, 0], [60s, 300, 0]]}}}")
	for node := range plan.Nodes {
		from, _ := plan.Position(node, 0)
		to, _ := plan.Position(node, 30*time.Second)
		if math.Hypot(float64(to.X-from.X-150), float64(to.Y-from.Y)) > 1e-9 {
			t.Errorf("node %d went from %v to %v", node, from, to)
		}
	}
}

func TestAPositionMayRepeatTheFirstWaypoint(t *testing.T) {
	const yaml = "nodes: {a: {position: [1, 2], mobility: {model: waypoints, points: [[0s, 1, 2], [9s, 5, 5]]}}}"
	planOf(t, yaml)
	_, err := tryPlan(yaml, "nodes.a.position=[3, 3]")
	refused(t, err, "the model waypoints places the node")
}
