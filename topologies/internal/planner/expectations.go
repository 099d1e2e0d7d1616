package planner

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/meshbed/meshbed/topologies/internal/document"
	"github.com/meshbed/meshbed/topologies/internal/units"
	"github.com/meshbed/meshbed/topologies/plan"
)

func (p *planner) expectations() error {
	for _, entry := range p.Keys.Expect {
		e, err := parseExpectation(entry)
		if err != nil {
			return err
		}
		p.plan.Expectations = append(p.plan.Expectations, e)
	}
	return nil
}

var comparison = regexp.MustCompile(`(?s)^\s*(==|!=|<=|>=|<|>)\s*([^=<>\s].*)$`)

func parseExpectation(written document.Field[string]) (plan.Expectation, error) {
	e := plan.Expectation{Text: strings.TrimSpace(written.V), Place: written.Place()}
	path, rest, err := document.CutPath(e.Text, " \t=!<>")
	if err != nil {
		return e, written.Errorf("%v", err)
	}
	match := comparison.FindStringSubmatch(rest)
	if match == nil {
		return e, written.Errorf("%q is not PATH OP VALUE; write one like delivery.ratio >= 99%%, with ==, !=, <, <=, > or >=", e.Text)
	}
	e.Path, e.Op = path, match[1]
	if e.Value, err = parseValue(match[2], path); err != nil {
		return e, written.Errorf("%v", err)
	}
	if e.Op != "==" && e.Op != "!=" && e.Value.Kind != plan.Number {
		return e, written.Errorf("%s compares numbers, and %q is none; write a number, a percentage, or a unit that fits the field", e.Op, match[2])
	}
	return e, nil
}

func parseValue(text string, path []string) (plan.Value, error) {
	if strings.EqualFold(text, "null") {
		return plan.Value{Kind: plan.Null}, nil
	}
	if strings.ContainsAny(text[:1], `["'`) {
		return parseYAMLValue(text)
	}
	number, err := parseQuantity(text, path)
	switch {
	case err == nil:
		return plan.Value{Kind: plan.Number, Number: number, Text: text}, nil
	case errors.Is(err, units.ErrAmbiguous):
		return plan.Value{}, err
	}
	return plan.Value{Kind: plan.Text, Text: text}, nil
}

func parseYAMLValue(text string) (plan.Value, error) {
	n, err := document.Parse("", []byte(text))
	if err != nil || slices.ContainsFunc(n.Items, func(item *document.Node) bool { return item.Kind != document.Scalar }) || n.Kind == document.Mapping {
		return plan.Value{}, fmt.Errorf("%q is not a list like [a, b], nor text in quotes", text)
	}
	if n.Kind == document.Scalar {
		return plan.Value{Kind: plan.Text, Text: n.Text}, nil
	}
	list := make([]string, len(n.Items))
	for i, item := range n.Items {
		list[i] = item.Text
	}
	return plan.Value{Kind: plan.List, List: list}, nil
}

// parseQuantity reads a number. One with a unit is converted to the unit that
// ends the name of the field, or of the one above it: delay_ms.p50.
func parseQuantity(text string, path []string) (float64, error) {
	if percent, ok := strings.CutSuffix(text, "%"); ok {
		number, err := units.Number(percent)
		return units.Percent(number), err
	}
	number, err := units.Number(text)
	if err == nil || errors.Is(err, units.ErrAmbiguous) {
		return number, err
	}
	for _, name := range slices.Backward(path[max(len(path)-2, 0):]) {
		switch name[strings.LastIndexByte(name, '_')+1:] {
		case "ms":
			t, err := units.Time(text)
			return float64(t) / float64(time.Millisecond), err
		case "s":
			t, err := units.Time(text)
			return t.Seconds(), err
		case "bps":
			rate, err := units.BitRate(text)
			return float64(rate), err
		}
	}
	return 0, err
}
