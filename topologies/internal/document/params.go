package document

import (
	"regexp"
	"strings"

	"github.com/meshbed/meshbed/topologies/internal/suggest"
)

var reference = regexp.MustCompile(`\$?\$\{([^{}]*)\}`)

// Substitute replaces ${name} in every value below n with the item of params
// that has this name, and returns the names that it used. A value that is only a
// reference may become a list or a mapping. $${name} stands for ${name} itself,
// as does an unknown name in a value for which shell reports true.
func (n *Node) Substitute(params *Node, shell func(*Node) bool) (map[string]bool, error) {
	s := substitution{known: map[string]*Node{}, used: map[string]bool{}, shell: shell}
	if params != nil && params.Kind == Mapping {
		// A parameter may use those before it.
		for _, param := range params.Items {
			if err := s.apply(param); err != nil {
				return nil, err
			}
			s.known[param.Key], s.names = param, append(s.names, param.Key)
		}
	}
	for _, item := range n.Items {
		if item != params {
			if err := s.apply(item); err != nil {
				return nil, err
			}
		}
	}
	return s.used, nil
}

type substitution struct {
	known         map[string]*Node
	names         []string
	used          map[string]bool
	shell         func(*Node) bool
	values, bytes int
}

func (s *substitution) apply(n *Node) error {
	for _, item := range n.Items {
		if err := s.apply(item); err != nil {
			return err
		}
	}
	if n.Kind != Scalar || !strings.Contains(n.Text, "${") {
		return nil
	}
	var out strings.Builder
	done := 0
	for _, match := range reference.FindAllStringSubmatchIndex(n.Text, -1) {
		whole, name := n.Text[match[0]:match[1]], n.Text[match[2]:match[3]]
		out.WriteString(n.Text[done:match[0]])
		done = match[1]
		switch param := s.known[name]; {
		case strings.HasPrefix(whole, "$$"):
			out.WriteString(whole[1:])
		case param == nil && s.shell(n):
			out.WriteString(whole)
		case param == nil:
			return n.Errorf("no parameter %q; %s", name, suggest.Nearest(name, s.names, "add it under params"))
		case whole == n.Text:
			return s.replace(n, param)
		case param.Kind != Scalar:
			return n.Errorf("the parameter %q is %v, which cannot stand inside text", name, param.Kind)
		default:
			if err := s.count(n, param); err != nil {
				return err
			}
			out.WriteString(param.Text)
		}
	}
	n.Text = out.String() + n.Text[done:]
	return nil
}

// replace also takes over the parameter's position, where a bad value has to be put right.
func (s *substitution) replace(n, param *Node) error {
	if err := s.count(n, param); err != nil {
		return err
	}
	n.keyAt = n.keyPosition()
	n.Kind, n.Text, n.Position = param.Kind, param.Text, param.Position
	for _, item := range param.Items {
		n.add(item.Key, item.Clone())
	}
	return nil
}

func (s *substitution) count(n, param *Node) error {
	s.used[param.Key] = true
	return param.Walk(func(value *Node) error {
		s.values++
		if s.bytes += len(value.Text); s.values > maxValues || s.bytes > MaxBytes {
			return n.Errorf("%s", errTooLarge)
		}
		return nil
	})
}
