package graph

import (
	"bytes"
	"strings"

	"github.com/meshbed/meshbed/topologies/internal/formats/model"
)

// ReadTxtInfo reads the output of olsrd's txtinfo plugin. The tables need each other in another order than the file's.
func ReadTxtInfo(b *model.Builder) {
	txtInfoTable(b, "mid", func(words [][]byte) {
		for _, alias := range words[1:] {
			// With validity times, an alias reads address:seconds.
			if i := bytes.LastIndexByte(alias, ':'); i > 0 && bytes.IndexByte(alias[i:], '.') > 0 {
				alias = alias[:i]
			}
			if !model.IsNumber(alias) {
				b.AddAlias(string(alias), string(words[0]))
			}
		}
	})
	found := txtInfoTable(b, "topology", func(words [][]byte) {
		row := olsrdLink{}
		switch {
		case len(words) >= 5:
			row.lq, row.nlq, row.cost = string(words[2]), string(words[3]), string(words[4])
		case len(words) == 3:
			row.cost = string(words[2])
		default:
			b.Fail("a row of the topology has %d columns, not those of `Dest. IP, Last hop IP, LQ, NLQ, Cost`", len(words))
			return
		}
		row.destination, row.lastHop = string(words[0]), string(words[1])
		addOlsrdLink(b, row, 1)
	})
	if !found {
		b.Fail("there is no topology table; ask the plugin for /topo or /all")
	}
	txtInfoTable(b, "hna", func(words [][]byte) {
		switch {
		case len(words) < 2:
			b.Fail("a row of the HNA table lacks its gateway")
		case bytes.IndexByte(words[0], '/') < 0 && len(words) > 2:
			olsrdNetwork(b, string(words[2]), string(words[0])+"/"+string(words[1]))
		default:
			olsrdNetwork(b, string(words[1]), string(words[0]))
		}
	})
	omitUnlinkedRouters(b)
}

// txtInfoTable visits the rows of one table, and reports whether the table is there.
func txtInfoTable(b *model.Builder, wanted string, visit func(words [][]byte)) (found bool) {
	current, header := "", false
	for line, words := range b.Rows(`;"`) {
		switch {
		case len(line) > 6 && model.IsKeyword(line[:6], "table:"):
			current, header = strings.ToLower(strings.Trim(string(line[6:]), " \t;")), true
			if current != "topology" && current != "mid" && current != "hna" {
				b.OmitNamed("tables", current)
			}
		case model.IsKeyword(words[0], "dest."):
			current, header = "topology", false
		case current == "":
			b.OmitNamed("text above the first table", string(line))
		case header && !bytes.ContainsAny(words[0], "0123456789"):
			header = false
		case current == wanted:
			header = false
			visit(words)
		}
		found = found || current == wanted
	}
	return found
}
