package scenario

import (
	"slices"
	"strings"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/topologies/internal/document"
	"github.com/meshbed/meshbed/topologies/internal/suggest"
	"github.com/meshbed/meshbed/topologies/internal/units"
	"github.com/meshbed/meshbed/topologies/plan"
)

// RoutingKeys holds the testbed's own keys, and the options that package daemon defines.
type RoutingKeys struct {
	daemonKeys
	Options []option
}

type daemonKeys struct {
	Protocol    field[string] `key:"protocol" help:"holsr (default), olsr, morhe or trees, optionally with +iolsr and +fast-olsr; or static, olsrd, babeld or command"`
	Command     field[string] `key:"command" help:"protocol command: the shell command that starts the daemon"`
	ControlPort field[whole]  `key:"control_port" help:"protocol command: the UDP port of its routing traffic"`
}

// An option is one value for daemon.Options.Set.
type option struct {
	Key, Value string
	*document.Node
}

// optionKeys returns the keys that may stand below a prefix such as "" or "morhe.".
func optionKeys(prefix string) []string {
	var keys []string
	for _, o := range daemon.OptionKeys() {
		if rest, ok := strings.CutPrefix(o.Key, prefix); ok {
			key, _, _ := strings.Cut(rest, ".")
			keys = append(keys, key)
		}
	}
	return slices.Compact(keys)
}

// Decode takes any option that package daemon defines.
func (k *RoutingKeys) Decode(n *document.Node) error {
	if n.Kind != document.Mapping {
		return n.Errorf("expected a mapping such as {protocol: olsr}, not %v", n.Kind)
	}
	keys := append(optionKeys(""), "command", "control_port")
	for _, item := range n.Items {
		var err error
		switch item.Key {
		case "protocol":
			err = document.Decode(item, &k.Protocol)
		case "command":
			err = document.Decode(item, &k.Command)
		case "control_port":
			err = document.Decode(item, &k.ControlPort)
		default:
			err = k.decodeOption(item, "", keys)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (k *RoutingKeys) decodeOption(n *document.Node, prefix string, keys []string) error {
	key := prefix + n.Key
	switch below := optionKeys(key + "."); {
	case !slices.Contains(keys, n.Key):
		return n.UnknownKey(keys)
	case n.Kind == document.Null:
		return nil
	case len(below) > 0 && n.Kind != document.Mapping:
		return n.Errorf("expected a mapping with %s; the key protocol switches an extension on", suggest.Or(below))
	case len(below) > 0:
		for _, item := range n.Items {
			if err := k.decodeOption(item, key+".", below); err != nil {
				return err
			}
		}
		return nil
	}
	value, err := n.Single()
	if err != nil {
		return err
	}
	// Times and shares may be spelt as anywhere else in a scenario.
	scratch := daemon.DefaultOptions()
	if err := scratch.Set(key, value); err != nil {
		if time, notTime := units.Time(value); notTime == nil && time > 0 {
			value = time.String()
		} else if _, notShare := units.Share(value); notShare == nil {
			value = strings.Replace(value, ",", ".", 1)
		}
		if scratch.Set(key, value) != nil {
			return n.Errorf("%v", err)
		}
	}
	k.Options = append(k.Options, option{key, value, n})
	return nil
}

// Schema lists those options too.
func (*RoutingKeys) Schema() *document.Schema {
	schema := document.SchemaOf[daemonKeys]()
	for _, o := range daemon.OptionKeys() {
		in := schema.AnyOf[0]
		key := o.Key
		if extension, rest, ok := strings.Cut(key, "."); ok {
			if in.Properties[extension] == nil {
				in.Properties[extension] = document.Object().OrParam()
			}
			in, key = in.Properties[extension].AnyOf[0], rest
		}
		if in.Properties[key] == nil {
			in.Properties[key] = optionSchema(o)
			in.Properties[key].Description = o.Help
		}
	}
	return schema
}

func optionSchema(o daemon.OptionKey) *document.Schema {
	switch o.Kind {
	case daemon.BooleanOption:
		return document.SchemaOf[bool]()
	case daemon.IntegerOption:
		return document.SchemaOf[whole]()
	case daemon.ChoiceOption:
		return (&document.Schema{Enum: o.Choices}).OrParam()
	}
	return document.Words(o.Choices...)
}

// KindOf returns what a protocol's name runs.
func KindOf(protocol string) plan.RoutingKind {
	for kind := plan.Static; kind <= plan.Command; kind++ {
		if strings.EqualFold(strings.TrimSpace(protocol), kind.String()) {
			return kind
		}
	}
	return plan.Holsrd
}

// Honours reports whether a key directly under routing has an effect on a kind.
// An extension's mapping is allowed with all, so that a sweep can vary the protocol.
func Honours(k plan.RoutingKind, key string) bool {
	switch {
	case key == "protocol" || strings.Contains(key, ".") || len(optionKeys(key+".")) > 0:
		return true
	case key == "command" || key == "control_port":
		return k == plan.Command
	case k == plan.Olsrd:
		return key != "bundle"
	case k == plan.Babeld:
		return key == "hello_interval"
	}
	return k == plan.Holsrd
}
