package convert

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/topologies/internal/document"
	"github.com/meshbed/meshbed/topologies/internal/scenario"
)

// These build a document in which nil stands for a value that is left out, as is a list or a mapping of nothing else.

func textValue(text string) *document.Node {
	return scenario.Scalar(scenario.Literal(text), document.Position{})
}

func list(items ...*document.Node) *document.Node    { return collection(document.List, items) }
func mapping(items ...*document.Node) *document.Node { return collection(document.Mapping, items) }

func collection(kind document.Kind, items []*document.Node) *document.Node {
	items = slices.DeleteFunc(slices.Clone(items), func(item *document.Node) bool { return item == nil })
	return when(len(items) > 0, &document.Node{Kind: kind, Items: items})
}

func keyed(key string, value *document.Node) *document.Node {
	if value != nil {
		value.Key = key
	}
	return value
}

func when(wanted bool, value *document.Node) *document.Node {
	if !wanted {
		return nil
	}
	return value
}

// kept copies a decoded value, whose parameters have been filled in and must not be again.
func kept(value *document.Node) *document.Node {
	if value == nil {
		return nil
	}
	value = value.Clone()
	_ = value.Walk(func(n *document.Node) error {
		n.Text = scenario.Literal(n.Text)
		return nil
	})
	return value
}

func keptAll[T any](fields []document.Field[T]) (values []*document.Node) {
	for _, f := range fields {
		values = append(values, kept(f.Node))
	}
	return values
}

func numberValue(value float64) *document.Node {
	return textValue(strconv.FormatFloat(value, 'f', -1, 64))
}

func lengthValue(length impairments.Metres) *document.Node {
	return textValue(numberValue(float64(length)).Text + "m")
}

func shareValue(share float64) *document.Node {
	return textValue(strings.TrimSuffix(strings.TrimRight(fmt.Sprintf("%.9f", share*100), "0"), ".") + "%")
}

func timeValue(d time.Duration) *document.Node {
	if d != 0 && d < time.Second {
		return textValue(numberValue(float64(d)/1e6).Text + "ms")
	}
	return textValue(numberValue(d.Seconds()).Text + "s")
}

func rateValue(rate impairments.Rate) *document.Node {
	units := []string{"bit", "kbit", "Mbit", "Gbit"}
	for len(units) > 1 && rate != 0 && rate%1000 == 0 {
		rate, units = rate/1000, units[1:]
	}
	return textValue(strconv.FormatInt(int64(rate), 10) + units[0])
}
