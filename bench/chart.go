package main

import (
	"fmt"
	"strings"
)

// bar is a server's requests a second.
type bar struct {
	operation, server string
	rate              float64
}

// chart draws the bars on one scale, under their operations' names.
func chart(bars []bar) string {
	const left, longest, line = 110, 440, 22
	var most float64
	for _, b := range bars {
		most = max(most, b.rate)
	}
	var marks strings.Builder
	y := 0
	for i, b := range bars {
		if i == 0 || b.operation != bars[i-1].operation {
			y += line + 10
			fmt.Fprintf(&marks, "<text x=\"12\" y=\"%d\" font-weight=\"bold\">%s, requests/s</text>\n", y, b.operation)
		}
		fill, width := "#9aa5b1", b.rate/most*longest
		if y += line; b.server == kernelName {
			fill = "#1f5fbf"
		}
		fmt.Fprintf(&marks, `<text x="%d" y="%d" text-anchor="end">%s</text><rect x="%d" y="%d" width="%.0f" height="16" fill="%s"/><text x="%.0f" y="%d">%.0f</text>`+"\n",
			left-8, y, b.server, left, y-13, width, fill, left+width+6, y, b.rate)
	}
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" width="620" height="%d" font-family="sans-serif" font-size="13" fill="#1f2933">
<rect width="100%%" height="100%%" fill="#fff"/>
%s</svg>
`, y+line, marks.String())
}
