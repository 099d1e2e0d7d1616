package formats

import (
	"math"
	"strings"
	"unicode"
)

// units gives, for each kind of quantity, the factors to seconds, bit/s, a share of one, and metres.
var units = map[string]map[string]float64{
	"time": {
		"s": 1, "sec": 1, "secs": 1, "seconds": 1, "ms": 1e-3, "msec": 1e-3, "us": 1e-6, "µs": 1e-6, "μs": 1e-6,
		"usec": 1e-6, "ns": 1e-9, "min": 60, "minutes": 60, "h": 3600, "hours": 3600,
	},
	"rate": {
		"bit": 1, "bps": 1, "bit/s": 1, "kbit": 1e3, "kbps": 1e3, "kbit/s": 1e3, "kb/s": 1e3,
		"mbit": 1e6, "mbps": 1e6, "mbit/s": 1e6, "mb/s": 1e6, "gbit": 1e9, "gbps": 1e9, "gbit/s": 1e9, "gb/s": 1e9,
	},
	"share":  {"%": 0.01, "percent": 0.01, "pct": 0.01, "ratio": 1, "fraction": 1},
	"length": {"m": 1, "metres": 1, "meters": 1, "km": 1e3, "cm": 1e-2, "mm": 1e-3, "ft": 0.3048},
	"angle":  {"deg": 1, "degrees": 1, "°": 1},
}

// label is the name of a column or an attribute, whatever its case and punctuation: "Delay (ms)" is delay in ms.
type label struct {
	written, name, unit string
}

func parseLabel(written string) label {
	words := strings.FieldsFunc(strings.ToLower(strings.Replace(written, "%", " %", 1)), func(r rune) bool {
		return unicode.IsSpace(r) || strings.ContainsRune("_-.()[]#", r)
	})
	if last := len(words) - 1; last > 0 {
		for _, kind := range units {
			if kind[words[last]] != 0 {
				return label{written, strings.Join(words[:last], ""), words[last]}
			}
		}
	}
	return label{written: written, name: strings.Join(words, "")}
}

// label is parseLabel for names that come again with each link.
func (b *builder) label(written string) label {
	l, ok := b.parsed[written]
	if !ok {
		if l = parseLabel(written); len(b.parsed) < maxFields {
			b.parsed[written] = l
		}
	}
	return l
}

// quantity reads a value in the unit that follows it, or else in that of its label. It reports whether there is one.
func (b *builder) quantity(l label, value, kind string) (float64, bool) {
	end := strings.LastIndexAny(value, "0123456789") + 1
	unit := strings.ToLower(strings.TrimSpace(value[end:]))
	if unit == "" || unit == "." {
		unit = l.unit
	}
	amount, ok := parseNumber(strings.TrimSpace(value[:end]))
	factor := units[kind][unit]
	switch {
	case unit == "" && ok:
		return amount, false
	case !ok:
		b.fail("%s is %s, which is not a number", shown(l.written), shown(value))
	case factor == 0:
		b.fail("%s is %s, and %s is no unit of %s", shown(l.written), shown(value), shown(unit), kind)
	}
	return amount * factor, true
}

// linkAttribute applies an attribute of a link in a graph. Other tools put anything under names such as bandwidth,
// so a value that cannot be read is only noted, unless the name has a unit.
func (b *builder) linkAttribute(link *Link, l label, value string) {
	if l.unit != "" || b.err != nil {
		b.linkValue(link, l, value)
		return
	}
	before, offset := *link, b.offset
	b.offset = nowhere // finding a fault's line takes time
	if b.linkValue(link, l, value); b.err != nil {
		*link, b.err = before, nil
		b.omitNamed("link values that cannot be read, or are out of range", l.written)
	}
	b.offset = offset
}

// linkValue applies a column or an attribute of a link, or notes that it was left out.
func (b *builder) linkValue(link *Link, l label, value string) {
	if value = strings.TrimSpace(value); value == "" {
		return
	}
	measure := func(kind string) float64 {
		amount, hasUnit := b.quantity(l, value, kind)
		if !hasUnit && amount != 0 {
			b.omitNamed("link values with no unit (name them like delay_ms, rate_kbps or loss_percent)", l.written)
			return 0
		}
		return amount
	}
	lossOf := func() float64 {
		loss := measure("share")
		if loss < 0 || loss > 1 {
			b.fail("%s is %s, which is not between 0 and 1; write a percentage with %%", shown(l.written), shown(value))
		}
		return loss
	}
	qualityLoss := func() float64 {
		quality, _ := b.quantity(l, value, "share")
		return b.loss(quality)
	}
	switch l.name {
	case "loss", "packetloss":
		link.Forward = lossOf()
		if link.Reverse == unknown {
			link.Reverse = link.Forward
		}
	case "reverseloss":
		link.Reverse = lossOf()
	case "delay", "latency":
		link.Delay = b.seconds(measure("time"), "the delay")
	case "jitter":
		link.Jitter = b.seconds(measure("time"), "the jitter")
	case "rate", "bandwidth", "bw":
		link.Rate = b.rate(measure("rate"))
	case "sourcetq", "nlq", "neighborlinkquality":
		link.Forward = keep(link.Forward, qualityLoss())
	case "targettq", "lq", "linkquality":
		link.Reverse = keep(link.Reverse, qualityLoss())
	case "quality", "tq":
		loss := qualityLoss()
		link.Forward, link.Reverse = keep(link.Forward, loss), keep(link.Reverse, loss)
	case "etx":
		etx, ok := parseETX(value)
		if !ok {
			number(b, value, "the ETX")
		}
		if link.Forward == unknown && link.Reverse == unknown {
			b.rateByETX(link, etx)
		}
	default:
		b.omitNamed("link attributes", l.written)
	}
}

// keep is the newer loss, if that is known.
func keep(older, newer float64) float64 {
	if newer == unknown {
		return older
	}
	return newer
}

func (b *builder) rate(bits float64) int64 {
	if bits < 0 || bits > 1e15 {
		b.fail("a rate of %g bit/s is out of range", bits)
		return 0
	}
	return int64(math.Round(bits))
}

// spot collects the attributes that place a node of a graph.
type spot struct {
	x, y, latitude, longitude, track, networks string
}

func (b *builder) nodeAttribute(s *spot, written, value string) {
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
		b.omitNamed("node attributes", written)
	}
}

// place gives a node of a graph its position. It only serves the picture, so one that cannot be read is no fault.
func (b *builder) place(node int, s spot) {
	for network := range strings.FieldsSeq(s.networks) {
		b.announceText(node, network)
	}
	if s.networks = ""; len(b.Nodes[node].Track) > 0 || s == (spot{}) {
		return
	}
	if s.track != "" {
		b.readTrack(node, s.track)
		return
	}
	x, hasX := parseNumber(strings.TrimSpace(s.x))
	y, hasY := parseNumber(strings.TrimSpace(s.y))
	latitude, hasLatitude := parseNumber(strings.TrimSpace(s.latitude))
	longitude, hasLongitude := parseNumber(strings.TrimSpace(s.longitude))
	first := b.waypoints == 0
	switch {
	case hasLatitude && hasLongitude && onEarth(latitude, longitude) && (first || b.degrees):
		b.waypoint(node, b.located(0, latitude, longitude))
	case hasX && hasY && !b.degrees:
		b.waypoint(node, Waypoint{0, x, y})
	default:
		b.omit("positions that are incomplete, or not in the coordinates of the others")
	}
}
