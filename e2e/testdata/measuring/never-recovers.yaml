version: 1
description: In a sweep, the runs that never recover are counted apart from the mean.
duration: 37s
topology: {source: "ring:6"}
events: [{at: 30s, link: [n2, n3], do: down}]
