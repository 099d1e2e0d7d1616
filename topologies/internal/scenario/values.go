package scenario

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/meshbed/meshbed/topologies/internal/document"
	"github.com/meshbed/meshbed/topologies/internal/suggest"
	"github.com/meshbed/meshbed/topologies/internal/units"
)

// Each type of this file is one form of value, and a document.Decoder.

// scalar decodes a single value with a parser of its text.
func scalar[T any](n *document.Node, into *T, parse func(string) (T, error)) error {
	text, err := n.Single()
	if err == nil {
		*into, err = parse(strings.TrimSpace(text))
	}
	return err
}

type (
	bitRate    int64
	share      float64
	distance   float64
	coordinate float64
	speed      float64
	drift      float64
	angle      float64
	number     float64
	byteSize   int
	whole      uint64
	address    netip.Addr
	anything   struct{}
)

func (v *bitRate) Decode(n *document.Node) error  { return scalar(n, (*int64)(v), units.BitRate) }
func (v *share) Decode(n *document.Node) error    { return scalar(n, (*float64)(v), units.Share) }
func (v *distance) Decode(n *document.Node) error { return scalar(n, (*float64)(v), units.Distance) }
func (v *coordinate) Decode(n *document.Node) error {
	return scalar(n, (*float64)(v), units.Coordinate)
}
func (v *speed) Decode(n *document.Node) error    { return scalar(n, (*float64)(v), units.Speed) }
func (v *drift) Decode(n *document.Node) error    { return scalar(n, (*float64)(v), units.SpeedOrRest) }
func (v *angle) Decode(n *document.Node) error    { return scalar(n, (*float64)(v), units.Degrees) }
func (v *number) Decode(n *document.Node) error   { return scalar(n, (*float64)(v), units.Number) }
func (v *byteSize) Decode(n *document.Node) error { return scalar(n, (*int)(v), units.Bytes) }
func (v *whole) Decode(n *document.Node) error    { return scalar(n, (*uint64)(v), parseWhole) }
func (v *address) Decode(n *document.Node) error  { return scalar(n, (*netip.Addr)(v), ParseAddress) }
func (*anything) Decode(*document.Node) error     { return nil }

func (*bitRate) Schema() *document.Schema    { return document.Words("1Mbit", "54Mbit") }
func (*share) Schema() *document.Schema      { return document.Words("5%") }
func (*distance) Schema() *document.Schema   { return document.Words("250m") }
func (*coordinate) Schema() *document.Schema { return document.Words() }
func (*speed) Schema() *document.Schema      { return document.Words("3m/s", "90km/h") }
func (*drift) Schema() *document.Schema      { return document.Words("0.5m/s", "0m/s") }
func (*angle) Schema() *document.Schema      { return document.Words() }
func (*number) Schema() *document.Schema     { return document.Words() }
func (*byteSize) Schema() *document.Schema   { return document.Words() }
func (*address) Schema() *document.Schema    { return document.Words("192.168.1.5") }
func (*anything) Schema() *document.Schema   { return &document.Schema{} }
func (*whole) Schema() *document.Schema {
	return (&document.Schema{Type: []string{"integer"}}).OrParam()
}

// A Span is a time, such as 20ms.
type Span time.Duration

// Decode reads the value.
func (v *Span) Decode(n *document.Node) error { return scalar(n, (*time.Duration)(v), units.Time) }

// Schema describes the value to editors.
func (*Span) Schema() *document.Schema { return document.Words("20ms", "30s") }

// A Prefix is a network, or one address.
type Prefix netip.Prefix

// Decode reads the value.
func (v *Prefix) Decode(n *document.Node) error { return scalar(n, (*netip.Prefix)(v), parsePrefix) }

// Schema describes the value to editors.
func (*Prefix) Schema() *document.Schema { return document.Words("192.168.1.0/24") }

func parseWhole(text string) (uint64, error) {
	n, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		return 0, fmt.Errorf("%q is not a whole number of zero or more", text)
	}
	return n, nil
}

// ParseAddress reads an address that can be routed.
func ParseAddress(text string) (netip.Addr, error) {
	a, err := netip.ParseAddr(text)
	switch {
	case err != nil || a.Zone() != "":
		return a, fmt.Errorf("%q is not an address; write one like 192.168.1.5, without a prefix length", text)
	case !a.IsGlobalUnicast() || a.Is4In6():
		return a, fmt.Errorf("%v cannot be routed; write one like 192.168.1.5 or fd00::5", a)
	}
	return a, nil
}

func parsePrefix(text string) (netip.Prefix, error) {
	if a, err := netip.ParseAddr(text); err == nil && a.Zone() == "" {
		return netip.PrefixFrom(a, a.BitLen()), nil
	}
	p, err := netip.ParsePrefix(text)
	switch {
	case err != nil || p.Addr().Is4In6():
		return p, fmt.Errorf("%q is not a network; write one like 192.168.1.0/24", text)
	case p != p.Masked():
		return p, fmt.Errorf("%v has host bits set; write %v", p, p.Masked())
	}
	return p, nil
}

// A FlowRate has one of its two fields set.
type FlowRate struct {
	Packets float64
	Bits    int64
}

// Decode reads packets or bits a second.
func (v *FlowRate) Decode(n *document.Node) error {
	return scalar(n, v, func(text string) (r FlowRate, err error) {
		r.Packets, r.Bits, err = units.FlowRate(text)
		return r, err
	})
}

// Schema describes the value to editors.
func (*FlowRate) Schema() *document.Schema { return document.Words("4pps", "16kbit") }

// bounds is one value or [least, most].
type bounds[T cmp.Ordered] struct{ Least, Most T }

type boundItems[T any] struct {
	Least T `item:"least"`
	Most  T `item:"most"`
}

func (v *bounds[T]) Decode(n *document.Node) error {
	if n.Kind == document.Scalar {
		err := document.Decode(n, &v.Least)
		v.Most = v.Least
		return err
	}
	var items boundItems[T]
	if err := document.Decode(n, &items); err != nil {
		return err
	}
	if v.Least, v.Most = items.Least, items.Most; v.Least > v.Most {
		return n.Errorf("write the smaller value first")
	}
	return nil
}

func (*bounds[T]) Schema() *document.Schema { return either[T, boundItems[T]]() }

// radioLoss is one share, or a curve over distance.
type radioLoss struct {
	constant share
	curve    []lossPoint
}

func (v *radioLoss) Decode(n *document.Node) error {
	if n.Kind == document.List {
		return document.Decode(n, &v.curve)
	}
	return document.Decode(n, &v.constant)
}

func (*radioLoss) Schema() *document.Schema { return either[share, []lossPoint]() }

// subnets is one prefix, or a mapping by radio.
type subnets struct {
	Single  field[Prefix]
	ByRadio document.Named[Prefix]
}

func (v *subnets) Decode(n *document.Node) error {
	if n.Kind == document.Mapping {
		return document.Decode(n, &v.ByRadio)
	}
	return document.Decode(n, &v.Single)
}

func (*subnets) Schema() *document.Schema { return either[Prefix, document.Named[Prefix]]() }

func either[A, B any]() *document.Schema {
	return &document.Schema{AnyOf: []*document.Schema{document.SchemaOf[A](), document.SchemaOf[B]()}}
}

// Choose returns the choice that a value names, in any letter case. The first is the default.
func Choose(f field[string], choices ...string) (string, error) {
	word := strings.ToLower(strings.TrimSpace(f.Or(choices[0])))
	if !slices.Contains(choices, word) {
		return "", f.Errorf("%q is not a choice; %s", f.V, suggest.Nearest(word, choices, "write "+suggest.Or(choices)))
	}
	return word, nil
}

// Within returns a whole number that lies within bounds, or a default.
func Within(f field[whole], otherwise, least, most int) (int, error) {
	switch {
	case !f.Given():
		return otherwise, nil
	case f.V < whole(least) || f.V > whole(most):
		return 0, f.Errorf("%d is out of range; write %d to %d", f.V, least, most)
	}
	return int(f.V), nil
}

// Only refuses every key of a mapping but the ones that apply to its subject.
func Only(mapping *document.Node, subject string, keys ...string) error {
	for _, item := range mapping.Items {
		if item.Kind != document.Null && !slices.Contains(keys, item.Key) {
			return item.KeyErrorf("does not apply to %s; remove it", subject)
		}
	}
	return nil
}
