package graph

import (
	"cmp"
	"math"
	"slices"
	"sort"
	"time"

	"github.com/meshbed/meshbed/topologies/internal/formats/model"
)

// maxRangeChecks bounds the work on the networks of a CORE file: pairs of members times their waypoints.
const maxRangeChecks = 20_000_000

// inSeries is the path over two cables.
func inSeries(x, y model.Link) model.Link {
	rate := min(x.Rate, y.Rate)
	if rate == 0 {
		rate = max(x.Rate, y.Rate)
	}
	loss := math.Round((1-float64((1-x.Forward)*(1-y.Forward)))*1e9) / 1e9
	return model.Link{
		Forward: loss, Reverse: loss, Rate: rate,
		Delay: min(x.Delay+y.Delay, model.MaxTime), Jitter: min(x.Jitter+y.Jitter, model.MaxTime),
	}
}

// bridge links every two devices on a switch and the switches behind it. It uses up their ports.
func (c *coreScenario) bridge(first *coreNetwork) {
	// Each switch that is reached brings a list of the devices at or behind it, with the path from it to each.
	type leg struct {
		device int
		path   model.Link
	}
	var gather func(network *coreNetwork, depth int) []leg
	gather = func(network *coreNetwork, depth int) (legs []leg) {
		ports := network.ports
		network.ports = nil
		for _, port := range ports {
			var beyond []leg
			if device, ok := c.Index[port.to]; ok {
				beyond = []leg{{device: device}}
			} else if next := c.byID[port.to]; next.kind == "SWITCH" || next.kind == "HUB" {
				if c.WithinLimit(depth, model.MaxNesting, "switches in a row") {
					beyond = gather(next, depth+1)
				}
			} else {
				c.Omit("links between a switch and another kind of network")
			}
			if c.checks += len(legs) * len(beyond); !c.WithinLimit(c.checks, model.MaxLinks, "links") || c.Err != nil {
				return nil
			}
			for i := range beyond {
				beyond[i].path = inSeries(port.link, beyond[i].path)
				for _, near := range legs {
					link := inSeries(near.path, beyond[i].path)
					link.A, link.B = near.device, beyond[i].device
					c.AddLink(link)
				}
			}
			legs = append(legs, beyond...)
		}
		return legs
	}
	if len(gather(first, 1)) > 0 {
		c.Note("devices on one switch or hub are each linked to all the others")
	}
}

// broadcast links the members of each wireless network while they are in range.
func (c *coreScenario) broadcast() {
	for _, network := range c.networks {
		c.Offset = network.offset
		setting := func(name, otherwise string) string { return cmp.Or(network.settings[name], otherwise) }
		reach := math.Inf(1)
		switch network.kind {
		case "WIRELESS_LAN":
			reach = model.Number(c.Builder, setting("range", "275"), "the range")
		case "WIRELESS":
			reach = model.Number(c.Builder, setting("max-range", "400"), "the range")
			c.Note("left out: the growth of loss with distance in wireless networks")
		case "EMANE":
			c.Note("left out: EMANE's radio models; all members of an EMANE network hear each other")
		default:
			continue
		}
		link := c.impairments(setting("delay", ""), setting("jitter", ""), setting("bandwidth", ""), setting("error", setting("loss", "")))
		slices.Sort(network.members)
		members := slices.Compact(network.members)
		for _, member := range members {
			if len(c.Nodes[member].Track) == 0 {
				c.Count("put at 0, 0: wireless devices with no position")
				c.AddWaypoint(member, model.Waypoint{})
			}
			c.checks += len(members) * len(c.Nodes[member].Track)
		}
		c.WithinLimit(c.checks, maxRangeChecks, "wireless pairs times waypoints")
		for i, a := range members {
			for _, b := range members[i+1:] {
				if c.Err != nil {
					return
				}
				if _, wired := c.LinkIndex[model.PairOf(a, b)]; !wired {
					link.A, link.B = a, b
					inRange(c.Nodes[a].Track, c.Nodes[b].Track, reach, func(at time.Duration, up bool) { c.AddContact(at, up, link) })
				}
			}
		}
	}
	c.UniteContacts()
	links, changes := model.Settle(c.Contacts)
	c.Links, c.Contacts = append(c.Links, links...), changes
}

// inRange reports each time at which two nodes come within reach of each other, or leave it.
func inRange(a, b model.Track, reach float64, report func(at time.Duration, up bool)) {
	up := false
	set := func(at time.Duration, now bool) {
		if now != up {
			up = now
			report(at, up)
		}
	}
	dot := func(x1, y1, x2, y2 float64) float64 { return float64(x1*x2) + float64(y1*y2) }
	for from := time.Duration(0); ; {
		p, q := a.At(from), b.At(from)
		x, y := p.X-q.X, p.Y-q.Y
		outside := dot(x, y, x, y) - float64(reach*reach)
		set(from, outside <= 0)
		nextP, nextQ := trackAfter(a, p), trackAfter(b, q)
		until := min(nextP.At, nextQ.At)
		if until == math.MaxInt64 {
			return
		}
		// Until then both move in straight lines, and the squared distance is a quadratic in the share of the way.
		p, q = model.Between(p, nextP, until), model.Between(q, nextQ, until)
		dx, dy := p.X-q.X-x, p.Y-q.Y-y
		square, linear := dot(dx, dy, dx, dy), dot(x, y, dx, dy)
		if discriminant := dot(linear, -square, linear, outside); square > 0 && discriminant > 0 {
			root := math.Sqrt(discriminant)
			for i, share := range [2]float64{(-linear - root) / square, (-linear + root) / square} {
				if share >= 0 && share < 1 {
					set(from+time.Duration(share*float64(until-from)), i == 0)
				}
			}
		}
		from = until
	}
}

// trackAfter gives the end of the straight move that is under way at a point. Past the track's end, that is never.
func trackAfter(t model.Track, point model.Waypoint) model.Waypoint {
	if next := sort.Search(len(t), func(i int) bool { return t[i].At > point.At }); next < len(t) {
		return t[next]
	}
	return model.Waypoint{At: math.MaxInt64, X: point.X, Y: point.Y}
}
