package pages

import (
	"fmt"
	"io"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/meshbed/meshbed/daemon/status"
)

// WriteTables shows s to a person. It leaves out the tables that are empty.
func WriteTables(out io.Writer, s status.Snapshot) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "%s: %s, metric %s, up %v\n", orDash(s.Address), s.Protocol, s.Metric, seconds(s.UptimeS))
	for _, warning := range s.Warnings {
		fmt.Fprintf(w, "warning: %s\n", warning)
	}
	table(w, "Interfaces", "NAME\tADDRESS\tLEVEL\tUP", s.Interfaces, func(in status.Interface) string {
		return fmt.Sprintf("%s\t%s\t%d\t%s", in.Name, orDash(in.Address), in.Level, yesNo(in.Up))
	})
	table(w, "Links", "INTERFACE\tREMOTE\tSTATE\tLQ\tNLQ\tCOST\tVALID", s.Links, func(l status.Link) string {
		return fmt.Sprintf("%s\t%v\t%s\t%.2f\t%.2f\t%.2f\t%v", l.Interface, l.Remote, l.State, l.LQ, l.NLQ, l.Cost, seconds(l.ValidS))
	})
	table(w, "Neighbours", "ADDRESS\tLEVEL\tSYMMETRIC\tMPR\tSELECTOR\tWILLINGNESS\tTWO-HOP", s.Neighbours, func(n status.Neighbour) string {
		return fmt.Sprintf("%v\t%d\t%s\t%s\t%s\t%d\t%d", n.Address, n.Level, yesNo(n.Symmetric), yesNo(n.MPR), yesNo(n.MPRSelector), n.Willingness, len(n.TwoHop))
	})
	table(w, "Heads", "LEVEL\tADDRESS", slices.Sorted(maps.Keys(s.Heads)), func(level int) string {
		return fmt.Sprintf("%d\t%v", level, s.Heads[level])
	})
	table(w, "Topology", "FROM\tTO\tLEVEL\tCOST\tANSN\tVALID", s.Topology, func(e status.Edge) string {
		return fmt.Sprintf("%v\t%v\t%d\t%.2f\t%d\t%v", e.From, e.To, e.Level, e.Cost, e.ANSN, seconds(e.ValidS))
	})
	table(w, "Aliases", "ADDRESS\tMAIN\tVALID", s.Aliases, func(a status.Alias) string {
		return fmt.Sprintf("%v\t%v\t%v", a.Address, a.Main, seconds(a.ValidS))
	})
	table(w, "Networks", "PREFIX\tGATEWAY\tVALID", s.Networks, func(n status.Network) string {
		return fmt.Sprintf("%v\t%v\t%v", n.Prefix, n.Gateway, seconds(n.ValidS))
	})
	table(w, "Routes", "PREFIX\tNEXT HOP\tINTERFACE\tHOPS\tCOST", s.Routes, func(r status.Route) string {
		if r.Unreachable {
			return fmt.Sprintf("%v\tunreachable\t-\t-\t-", r.Prefix)
		}
		return fmt.Sprintf("%v\t%v\t%s\t%d\t%.2f", r.Prefix, r.NextHop, r.Interface, r.Hops, r.Cost)
	})
	table(w, "Extensions", "NAME\tSTATE", slices.Sorted(maps.Keys(s.Extensions)), func(name string) string {
		return fmt.Sprintf("%s\t%s", name, s.Extensions[name])
	})
	table(w, "Counters", "NAME\tCOUNT", counters(s.Counters), func(c counter) string {
		return fmt.Sprintf("%s\t%d", strings.ReplaceAll(c.name, "_", " "), c.value)
	})
	return w.Flush()
}

func table[T any](w io.Writer, title, columns string, rows []T, format func(T) string) {
	if len(rows) > 0 {
		fmt.Fprintf(w, "\n%s\n  %s\n", title, columns)
	}
	for _, row := range rows {
		fmt.Fprintf(w, "  %s\n", format(row))
	}
}

func seconds(s float64) time.Duration { return time.Duration(s+0.5) * time.Second }

func orDash(address netip.Addr) string {
	if !address.IsValid() {
		return "-"
	}
	return address.String()
}

func yesNo(condition bool) string {
	if condition {
		return "yes"
	}
	return "no"
}
