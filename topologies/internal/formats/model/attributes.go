package model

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

// Label is the name of a column or an attribute, whatever its case and punctuation: "Delay (ms)" is delay in ms.
type Label struct {
	Written, Name, Unit string
}

// ParseLabel splits a written name from the unit that ends it.
func ParseLabel(written string) Label {
	words := strings.FieldsFunc(strings.ToLower(strings.Replace(written, "%", " %", 1)), func(r rune) bool {
		return unicode.IsSpace(r) || strings.ContainsRune("_-.()[]#", r)
	})
	if last := len(words) - 1; last > 0 {
		for _, kind := range units {
			if kind[words[last]] != 0 {
				return Label{written, strings.Join(words[:last], ""), words[last]}
			}
		}
	}
	return Label{Written: written, Name: strings.Join(words, "")}
}

// CachedLabel is ParseLabel for names that come again with each link.
func (b *Builder) CachedLabel(written string) Label {
	l, ok := b.parsed[written]
	if !ok {
		if l = ParseLabel(written); len(b.parsed) < MaxFields {
			b.parsed[written] = l
		}
	}
	return l
}

// Quantity reads a value in the unit that follows it, or else in that of its label. It reports whether there is one.
func (b *Builder) Quantity(l Label, value, kind string) (float64, bool) {
	end := strings.LastIndexAny(value, "0123456789") + 1
	unit := strings.ToLower(strings.TrimSpace(value[end:]))
	if unit == "" || unit == "." {
		unit = l.Unit
	}
	amount, ok := ParseNumber(strings.TrimSpace(value[:end]))
	factor := units[kind][unit]
	switch {
	case unit == "" && ok:
		return amount, false
	case !ok:
		b.Fail("%s is %s, which is not a number", Quote(l.Written), Quote(value))
	case factor == 0:
		b.Fail("%s is %s, and %s is no unit of %s", Quote(l.Written), Quote(value), Quote(unit), kind)
	}
	return amount * factor, true
}

// LinkValue applies a column or an attribute of a link, or notes that it was left out.
func (b *Builder) LinkValue(link *Link, l Label, value string) {
	if value = strings.TrimSpace(value); value == "" {
		return
	}
	measure := func(kind string) float64 {
		amount, hasUnit := b.Quantity(l, value, kind)
		if !hasUnit && amount != 0 {
			b.OmitNamed("link values with no unit (name them like delay_ms, rate_kbps or loss_percent)", l.Written)
			return 0
		}
		return amount
	}
	lossOf := func() float64 {
		loss := measure("share")
		if loss < 0 || loss > 1 {
			b.Fail("%s is %s, which is not between 0 and 1; write a percentage with %%", Quote(l.Written), Quote(value))
		}
		return loss
	}
	qualityLoss := func() float64 {
		quality, _ := b.Quantity(l, value, "share")
		return b.Loss(quality)
	}
	switch l.Name {
	case "loss", "packetloss":
		link.Forward = lossOf()
		if link.Reverse == UnknownLoss {
			link.Reverse = link.Forward
		}
	case "reverseloss":
		link.Reverse = lossOf()
	case "delay", "latency":
		link.Delay = b.Seconds(measure("time"), "the delay")
	case "jitter":
		link.Jitter = b.Seconds(measure("time"), "the jitter")
	case "rate", "bandwidth", "bw":
		link.Rate = b.Rate(measure("rate"))
	case "sourcetq", "nlq", "neighborlinkquality":
		link.Forward = NewerLoss(link.Forward, qualityLoss())
	case "targettq", "lq", "linkquality":
		link.Reverse = NewerLoss(link.Reverse, qualityLoss())
	case "quality", "tq":
		loss := qualityLoss()
		link.Forward, link.Reverse = NewerLoss(link.Forward, loss), NewerLoss(link.Reverse, loss)
	case "etx":
		etx, ok := ParseETX(value)
		if !ok {
			Number(b, value, "the ETX")
		}
		if link.Forward == UnknownLoss && link.Reverse == UnknownLoss {
			b.RateByETX(link, etx)
		}
	default:
		b.OmitNamed("link attributes", l.Written)
	}
}

// NewerLoss is the newer loss, if that is known.
func NewerLoss(older, newer float64) float64 {
	if newer == UnknownLoss {
		return older
	}
	return newer
}

// Rate rounds a number of bit/s, and fails if it is out of range.
func (b *Builder) Rate(bits float64) int64 {
	if bits < 0 || bits > 1e15 {
		b.Fail("a rate of %g bit/s is out of range", bits)
		return 0
	}
	return int64(math.Round(bits))
}
