package daemon

import (
	"fmt"
	"slices"
	"time"
)

// Options tune the protocol. Start from DefaultOptions: the zero value is not
// valid.
type Options struct {
	// Protocol is the base protocol with its timing extensions.
	Protocol Protocol
	// HelloInterval is the time between HELLOs. A link holds for three.
	HelloInterval time.Duration
	// TCInterval is the time between TC, MID and HNA messages. Each holds for three.
	TCInterval time.Duration
	// TCRedundancy is what a TC lists: 0 for the MPR selectors, 1 for the MPRs
	// too, 2 for all neighbours (RFC 3626 §15.1).
	TCRedundancy int
	// MPRCoverage is how many multipoint relays (MPRs) should cover each two-hop
	// neighbour, at least 1 (RFC 3626 §16.1).
	MPRCoverage int
	// Willingness is how readily the node relays, from 0 (never) to 7 (always).
	Willingness int
	// Hysteresis uses a link only after several packets in a row (RFC 3626 §14).
	Hysteresis bool
	// Metric is what routes minimise.
	Metric Metric
	// ETXEncoding matters only where Metric is ETX.
	ETXEncoding ETXEncoding
	// Bundle lets messages share a packet.
	Bundle bool

	// MORHE applies where Protocol.Base is MORHE.
	MORHE MORHEOptions
	// Trees applies where Protocol.Base is Trees.
	Trees TreesOptions
	// IOLSR applies where Protocol.IOLSR is set.
	IOLSR IOLSROptions
	// FastOLSR applies where Protocol.FastOLSR is set.
	FastOLSR FastOLSROptions
}

// A Metric is what routes minimise.
type Metric string

// The metrics. ETX uses olsrd's LQ_HELLO and LQ_TC in place of HELLO and TC.
const (
	Hops Metric = "hops"
	ETX  Metric = "etx"
)

// An ETXEncoding says which of a link's four quality bytes are used. Nothing on
// the wire tells, so a whole mesh must agree.
type ETXEncoding string

// The encodings, named after olsrd's LinkQualityAlgorithm.
const (
	ETXFF    ETXEncoding = "etx_ff"
	ETXFFEth ETXEncoding = "etx_ffeth"
)

// MORHEOptions switch MORHE's two reductions of HNA messages.
type MORHEOptions struct {
	// RedundancyCheck leaves out the addresses that an announced prefix covers.
	RedundancyCheck bool
	// Compacting merges adjacent prefixes before they are announced.
	Compacting bool
}

// TreesOptions tune OLSR trees.
type TreesOptions struct {
	// MaxDepth limits a tree's depth; 0 means no limit.
	MaxDepth int
	// Threshold is the number of known nodes above which trees are used; 0
	// means always.
	Threshold int
}

// IOLSROptions tune iOLSR.
type IOLSROptions struct {
	// Growth is how intervals grow while nothing changes.
	Growth Growth
}

// A Growth is the way in which iOLSR lengthens its intervals.
type Growth string

// The growths.
const (
	Linear Growth = "linear"
	Exp2   Growth = "exp2"
	Exp3   Growth = "exp3"
)

// FastOLSROptions tune Fast-OLSR.
type FastOLSROptions struct {
	// Mode says when the node is in fast mode.
	Mode FastMode
	// Interval is the time between Fast-Hellos. With 0, the node chooses it.
	Interval time.Duration
	// TargetLoss is the share of packets, between 0 and 1, that a node which
	// chooses its Interval aims to lose at most.
	TargetLoss float64
}

// A FastMode says when a node is in Fast-OLSR's fast mode.
type FastMode string

// The modes.
const (
	FastAuto   FastMode = "auto"
	FastAlways FastMode = "always"
)

// DefaultOptions returns HOLSR with the defaults of RFC 3626.
func DefaultOptions() Options {
	return Options{
		Protocol:      Protocol{Base: HOLSR},
		HelloInterval: 2 * time.Second,
		TCInterval:    5 * time.Second,
		MPRCoverage:   1,
		Willingness:   3,
		Metric:        Hops,
		ETXEncoding:   ETXFF,
		Bundle:        true,
		MORHE:         MORHEOptions{RedundancyCheck: true, Compacting: true},
		Trees:         TreesOptions{MaxDepth: 3},
		IOLSR:         IOLSROptions{Growth: Exp2},
		FastOLSR:      FastOLSROptions{Mode: FastAuto, Interval: 100 * time.Millisecond, TargetLoss: 0.1},
	}
}

// An OptionKey describes one key of Options.Set.
type OptionKey struct {
	// Key is dotted where it belongs to an extension: "morhe.compacting".
	Key string
	// Kind is the form of its value.
	Kind OptionKind
	// Help says in one line what it does.
	Help string
	// Choices are the values of a ChoiceOption, or the words that another kind
	// takes besides its own values.
	Choices []string
	// Min and Max bound an IntegerOption.
	Min, Max int
}

// An OptionKind is the form of an option's value.
type OptionKind string

// The kinds of option.
const (
	BooleanOption  OptionKind = "boolean"
	IntegerOption  OptionKind = "integer"
	DurationOption OptionKind = "duration"
	PercentOption  OptionKind = "percent"
	ChoiceOption   OptionKind = "choice"
	TextOption     OptionKind = "text"
)

// OptionKeys lists every option, in the order in which a file would give them.
func OptionKeys() []OptionKey {
	var keys []OptionKey
	for _, f := range new(Options).fields() {
		keys = append(keys, f.OptionKey)
	}
	return keys
}

// Set reads the text of one option. Its error gives the cause and the fix, and
// leaves the key and the place to the caller.
func (o *Options) Set(key, value string) error {
	f, ok := o.field(key)
	if !ok {
		return fmt.Errorf("no option %q", key)
	}
	return f.set(value)
}

// Get returns an option as text that Set reads back, or "" for an unknown key.
func (o Options) Get(key string) string {
	f, ok := o.field(key)
	if !ok {
		return ""
	}
	return f.get()
}

// checkOptions holds options that were assigned to the ranges that Set enforces.
func (o Options) checkOptions() error {
	for _, f := range o.fields() {
		if err := f.set(f.get()); err != nil {
			return fmt.Errorf("%s: %w", f.Key, err)
		}
	}
	return nil
}

func (o *Options) field(key string) (field, bool) {
	fields := o.fields()
	i := slices.IndexFunc(fields, func(f field) bool { return f.Key == key })
	if i < 0 {
		return field{}, false
	}
	return fields[i], true
}

// maxInterval is the longest interval of which three fit a validity time.
const maxInterval = 1322 * time.Second

func (o *Options) fields() []field {
	const ms = time.Millisecond
	return []field{
		protocolField("protocol", &o.Protocol, "holsr, olsr, morhe or trees, optionally with +iolsr and +fast-olsr"),
		durationField("hello_interval", &o.HelloInterval, 50*ms, maxInterval, "time between HELLOs; a link holds for three"),
		durationField("tc_interval", &o.TCInterval, 50*ms, maxInterval, "time between TC, MID and HNA messages; each holds for three"),
		integerField("tc_redundancy", &o.TCRedundancy, 0, 2, "what a TC lists: 0 MPR selectors, 1 also MPRs, 2 all neighbours"),
		integerField("mpr_coverage", &o.MPRCoverage, 1, 255, "how many MPRs should cover each two-hop neighbour"),
		integerField("willingness", &o.Willingness, 0, 7, "how readily this node relays: 0 never, 7 always"),
		booleanField("hysteresis", &o.Hysteresis, "use a link only after several packets in a row have arrived"),
		choiceField("metric", &o.Metric, "what routes minimise; etx speaks olsrd's LQ_HELLO and LQ_TC", Hops, ETX),
		choiceField("etx_encoding", &o.ETXEncoding, "where link quality stands in a message, as olsrd's LinkQualityAlgorithm", ETXFF, ETXFFEth),
		booleanField("bundle", &o.Bundle, "let messages share a packet"),
		booleanField("morhe.redundancy_check", &o.MORHE.RedundancyCheck, "leave out addresses that an announced prefix covers"),
		booleanField("morhe.compacting", &o.MORHE.Compacting, "merge adjacent prefixes before announcing them"),
		integerField("trees.max_depth", &o.Trees.MaxDepth, 0, 255, "the greatest depth of a tree; 0 means no limit"),
		integerField("trees.threshold", &o.Trees.Threshold, 0, 1_000_000, "use trees above this many known nodes; 0 means always"),
		choiceField("iolsr.growth", &o.IOLSR.Growth, "how intervals grow while nothing changes", Linear, Exp2, Exp3),
		choiceField("fast-olsr.mode", &o.FastOLSR.Mode, "enter fast mode when moving fast, or stay in it", FastAuto, FastAlways),
		orAuto(durationField("fast-olsr.interval", &o.FastOLSR.Interval, 10*ms, 2*time.Second, "time between Fast-Hellos, or auto"), &o.FastOLSR.Interval),
		percentField("fast-olsr.target_loss", &o.FastOLSR.TargetLoss, "the loss that interval: auto keeps under"),
	}
}

// Relearning is how long a new Router may need to learn the network. The routes
// that an earlier one left keep forwarding for that long, unless they are set again.
func (o Options) Relearning() time.Duration { return 3 * (o.HelloInterval + o.TCInterval) }
