// Package generate makes networks from a name and a size, such as grid:10x10.
// A generator is a file with one function, and a line in All.
package generate

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/meshbed/meshbed/topologies/internal/document"
	"github.com/meshbed/meshbed/topologies/internal/random"
)

// MaxNodes is the most nodes that a scenario may have.
const MaxNodes = 50_000

// Distances in metres. Nodes a spacing apart are in reach, and those on a diagonal are not.
const (
	spacing = 200
	reach   = 250
)

// A Generator makes one family of networks.
type Generator struct {
	// Form is how it is written, with a letter for each number: "grid:WxH".
	Form        string
	Description string
	// Least is the fewest nodes that it can make; their number is the product of the size.
	Least int
	// Params are the names of the scenario's params that it reads.
	Params []string
	// OwnRadios says that its networks bring their radios with them.
	OwnRadios bool
	build     func(Request) (*Network, error)
}

// A Request asks a Generator for a network.
type Request struct {
	Size []int
	IPv6 bool
	// Params is the scenario's mapping, and may be nil. Read it with Param.
	Params *document.Node
	Draws  *random.Stream
}

// Param reads one of a generator's options, or returns its default.
func Param[T any](r Request, name string, otherwise T, parse func(string) (T, error)) (T, error) {
	node := r.Params.Get(name)
	if node == nil || node.Kind == document.Null {
		return otherwise, nil
	}
	written, err := node.Single()
	if err != nil {
		return otherwise, err
	}
	value, err := parse(written)
	if err != nil {
		return otherwise, node.Errorf("%v", err)
	}
	return value, nil
}

// All lists the generators.
func All() []Generator {
	return []Generator{
		{Form: "line:N", Description: "N nodes in a row", Least: 1, build: line},
		{Form: "ring:N", Description: "N nodes in a circle", Least: 3, build: ring},
		{Form: "grid:WxH", Description: "H rows of W nodes, each linked to the four around it", Least: 1, build: grid},
		{
			Form: "random:N", Description: "N nodes at random, all connected, with about 10 neighbours each",
			Least: 1, Params: []string{"degree"}, build: scattered,
		},
		{
			Form: "levels:N", Description: "N nodes on three radio levels, with cluster heads spread evenly",
			Least: 1, Params: []string{"cluster_side"}, OwnRadios: true, build: levels,
		},
		{
			Form: "clusters:CxN", Description: "C clusters of N nodes, each with its own channel and subnet, joined by a backbone",
			Least: 2, Params: []string{"visiting"}, OwnRadios: true, build: clusters,
		},
	}
}

// Name returns the part of the Form before the colon.
func (g Generator) Name() string { return g.Form[:strings.IndexByte(g.Form, ':')] }

// Find returns the generator that a source names, whatever size follows.
func Find(source string) (Generator, bool) {
	name, _, _ := strings.Cut(source, ":")
	all := All()
	i := slices.IndexFunc(all, func(g Generator) bool { return strings.EqualFold(g.Name(), name) })
	if i < 0 {
		return Generator{}, false
	}
	return all[i], true
}

var by = regexp.MustCompile(`[xX×]`)

// Build makes the network that a source such as grid:10x10 names.
func (g Generator) Build(source string, seed uint64, ipv6 bool, params *document.Node) (*Network, error) {
	_, written, _ := strings.Cut(source, ":")
	numbers, letters := by.Split(written, -1), by.Split(g.Form[len(g.Name()):], -1)
	draws := random.New(seed, "generator", g.Name())
	request := Request{IPv6: ipv6, Params: params, Draws: &draws}
	nodes := 1
	for _, number := range numbers {
		n, err := strconv.ParseUint(strings.TrimSpace(number), 10, 63)
		if err != nil || len(numbers) != len(letters) {
			return nil, fmt.Errorf("%q is not of the form %s; write one like %s:%s", source, g.Form, g.Name(), strings.Repeat("x5", len(letters))[1:])
		}
		if nodes *= int(min(n, MaxNodes+1)); nodes > MaxNodes {
			return nil, fmt.Errorf("%q has more than the limit of %d nodes", source, MaxNodes)
		}
		request.Size = append(request.Size, int(n))
	}
	if nodes < g.Least {
		return nil, fmt.Errorf("%q has too few nodes; it needs at least %d", source, g.Least)
	}
	network, err := g.build(request)
	if err != nil {
		return nil, err
	}
	network.Format = "generator"
	return network, nil
}

// whole returns a parser of whole numbers within bounds.
func whole(least, most int) func(string) (int, error) {
	return func(text string) (int, error) {
		n, err := strconv.Atoi(text)
		if err != nil || n < least || n > most {
			return 0, fmt.Errorf("%q is not a whole number from %d to %d", text, least, most)
		}
		return n, nil
	}
}
