package topologies

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/meshbed/meshbed/topologies/internal/document"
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
	span       time.Duration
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
	prefix     netip.Prefix
	anything   struct{}
)

func (v *span) Decode(n *document.Node) error     { return scalar(n, (*time.Duration)(v), units.Time) }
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
func (v *address) Decode(n *document.Node) error  { return scalar(n, (*netip.Addr)(v), parseAddress) }
func (v *prefix) Decode(n *document.Node) error   { return scalar(n, (*netip.Prefix)(v), parsePrefix) }
func (*anything) Decode(*document.Node) error     { return nil }

func (*span) Schema() *document.Schema       { return document.Words("20ms", "30s") }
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
func (*prefix) Schema() *document.Schema     { return document.Words("192.168.1.0/24") }
func (*anything) Schema() *document.Schema   { return &document.Schema{} }
func (*whole) Schema() *document.Schema {
	return (&document.Schema{Type: []string{"integer"}}).OrParam()
}

func parseWhole(text string) (uint64, error) {
	n, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		return 0, fmt.Errorf("%q is not a whole number of zero or more", text)
	}
	return n, nil
}

func parseAddress(text string) (netip.Addr, error) {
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

// A flowRate has one of its two fields set.
type flowRate struct {
	packets float64
	bits    int64
}

func (v *flowRate) Decode(n *document.Node) error {
	return scalar(n, v, func(text string) (r flowRate, err error) {
		r.packets, r.bits, err = units.FlowRate(text)
		return r, err
	})
}

func (*flowRate) Schema() *document.Schema { return document.Words("4pps", "16kbit") }

// bounds is one value or [least, most].
type bounds[T cmp.Ordered] struct{ least, most T }

type boundItems[T any] struct {
	Least T `item:"least"`
	Most  T `item:"most"`
}

func (v *bounds[T]) Decode(n *document.Node) error {
	if n.Kind == document.Scalar {
		err := document.Decode(n, &v.least)
		v.most = v.least
		return err
	}
	var items boundItems[T]
	if err := document.Decode(n, &items); err != nil {
		return err
	}
	if v.least, v.most = items.Least, items.Most; v.least > v.most {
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
	single  field[prefix]
	byRadio document.Named[prefix]
}

func (v *subnets) Decode(n *document.Node) error {
	if n.Kind == document.Mapping {
		return document.Decode(n, &v.byRadio)
	}
	return document.Decode(n, &v.single)
}

func (*subnets) Schema() *document.Schema { return either[prefix, document.Named[prefix]]() }

func either[A, B any]() *document.Schema {
	return &document.Schema{AnyOf: []*document.Schema{document.SchemaOf[A](), document.SchemaOf[B]()}}
}

// choose returns the choice that a value names, in any letter case. The first is the default.
func choose(f field[string], choices ...string) (string, error) {
	word := strings.ToLower(strings.TrimSpace(f.Or(choices[0])))
	if !slices.Contains(choices, word) {
		return "", f.Errorf("%q is not a choice; %s", f.V, document.Suggest(word, choices, "write "+document.Or(choices)))
	}
	return word, nil
}

// within returns a whole number that lies within bounds, or a default.
func within(f field[whole], otherwise, least, most int) (int, error) {
	switch {
	case !f.Given():
		return otherwise, nil
	case f.V < whole(least) || f.V > whole(most):
		return 0, f.Errorf("%d is out of range; write %d to %d", f.V, least, most)
	}
	return int(f.V), nil
}

// only refuses every key of a mapping but the ones that apply to its subject.
func only(mapping *document.Node, subject string, keys ...string) error {
	for _, item := range mapping.Items {
		if item.Kind != document.Null && !slices.Contains(keys, item.Key) {
			return item.KeyErrorf("does not apply to %s; remove it", subject)
		}
	}
	return nil
}

// seconds writes a time as a scenario would.
func seconds[T ~int64](t T) string {
	return strconv.FormatFloat(time.Duration(t).Seconds(), 'f', -1, 64) + "s"
}
