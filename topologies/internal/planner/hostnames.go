package planner

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/meshbed/meshbed/topologies/plan"
)

const maxHostname = 63

var (
	hostname = regexp.MustCompile(`^[A-Za-z0-9]([\w-]*[A-Za-z0-9])?(\.[A-Za-z0-9]([\w-]*[A-Za-z0-9])?)*$`)
	// Resolvers take 724 and 0x1f for addresses, and localhost for the node itself.
	notLookedUp = regexp.MustCompile(`(?i)(^|\.)(\d+|0x[\da-f]*|localhost)$|^ip6-(localhost|loopback)$`)
	notInAlias  = regexp.MustCompile(`[^A-Za-z0-9]+`)
)

// nameHosts gives each node its name as its hostname where that can be one, and
// an alias otherwise. No two differ in letter case alone.
func nameHosts(nodes []plan.Node) {
	taken := map[string]bool{}
	claim := func(node *plan.Node, name string) {
		if key := strings.ToLower(name); !taken[key] {
			taken[key], node.Hostname = true, name
		}
	}
	for i, node := range nodes {
		if len(node.Name) <= maxHostname && hostname.MatchString(node.Name) && !notLookedUp.MatchString(node.Name) {
			claim(&nodes[i], node.Name)
		}
	}
	tried := map[string]int{}
	for i := range nodes {
		node := &nodes[i]
		if node.Hostname != "" {
			continue
		}
		alias := notInAlias.ReplaceAllString("node-"+node.Name, "-")
		alias = strings.TrimRight(alias[:min(len(alias), maxHostname-len("-100000"))], "-")
		for claim(node, alias); node.Hostname == ""; {
			tried[alias]++
			claim(node, alias+"-"+strconv.Itoa(tried[alias]+1))
		}
	}
}
