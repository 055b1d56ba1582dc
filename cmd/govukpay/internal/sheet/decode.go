package sheet

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// maxMegabytes is room for about 150,000 rows of the admin tool's export.
const maxMegabytes = 64

// ReadText returns a file in UTF-8, UTF-16 or Windows-1252 as UTF-8, with "\n"
// at the end of each line. The path "-" means standard input.
func ReadText(path string) (string, error) {
	data, err := readBytes(path)
	if err != nil {
		return "", err
	}
	path = Name(path)

	var text string
	switch {
	case len(data) > maxMegabytes<<20:
		return "", fmt.Errorf("%s is over the limit of %d MB: split it", path, maxMegabytes)
	case bytes.HasPrefix(data, []byte("PK\x03\x04")), bytes.HasPrefix(data, []byte("\xD0\xCF\x11\xE0")):
		return "", fmt.Errorf("%s is a workbook: save it as CSV", path)
	case bytes.HasPrefix(data, []byte("\xFF\xFE")):
		text = fromUTF16(data, binary.LittleEndian)
	case bytes.HasPrefix(data, []byte("\xFE\xFF")):
		text = fromUTF16(data, binary.BigEndian)
	default:
		text = fromUTF8OrWindows(data)
	}
	if before, _, found := strings.Cut(text, "\x00"); found {
		return "", fmt.Errorf("%s has a NUL character on line %d: save it again as UTF-8", path, 1+strings.Count(before, "\n"))
	}
	return strings.NewReplacer("\uFEFF", "", "\r\n", "\n", "\r", "\n").Replace(text), nil
}

// Name returns what a message should call the file at path.
func Name(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}

// readBytes stops just past the limit.
func readBytes(path string) (data []byte, err error) {
	file := os.Stdin
	if path != "-" {
		if file, err = os.Open(path); err != nil {
			return nil, err
		}
		defer file.Close()
	}
	return io.ReadAll(io.LimitReader(file, maxMegabytes<<20+1))
}

func fromUTF16(data []byte, order binary.ByteOrder) string {
	units := make([]uint16, (len(data)+1)/2) // a file cut short ends in NUL, and is refused
	for i := range len(data) / 2 {
		units[i] = order.Uint16(data[2*i:])
	}
	return string(utf16.Decode(units))
}

// windows1252 holds the characters 0x80 to 0x9F. The rest are Unicode's own.
var windows1252 = []rune("€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ")

// fromUTF8OrWindows reads each byte that is not UTF-8 as Windows-1252, which is
// what Excel writes in the UK. A wrong code page cannot alter a digit or an ID.
func fromUTF8OrWindows(data []byte) string {
	var text strings.Builder
	text.Grow(len(data))
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if r == utf8.RuneError && size == 1 {
			if r = rune(data[0]); r < 0xA0 {
				r = windows1252[r-0x80]
			}
		}
		text.WriteRune(r)
		data = data[size:]
	}
	return text.String()
}
