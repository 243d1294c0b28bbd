package wire

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"reflect"
	"testing"
	"testing/iotest"

	"github.com/jackc/pgproto3/v2"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

type halves struct {
	io.Reader
	io.Writer
}

func reading(data []byte) *Conn { return NewConn(halves{bytes.NewReader(data), io.Discard}) }

func encode(messages ...pgproto3.Message) (out []byte) {
	for _, m := range messages {
		out, _ = m.Encode(out)
	}
	return out
}

var sampleBind = &pgproto3.Bind{DestinationPortal: "p", PreparedStatement: "s", ParameterFormatCodes: []int16{0, 1, 0},
	Parameters: [][]byte{[]byte("x"), nil, {}}, ResultFormatCodes: []int16{1}}

func TestMessagesSurviveAnyCutting(t *testing.T) {
	long := string(bytes.Repeat([]byte("x"), 3*keptSize))
	data := encode(&pgproto3.Query{String: long}, &pgproto3.CopyData{Data: []byte(long)}, sampleBind)
	for _, source := range []io.Reader{bytes.NewReader(data), iotest.OneByteReader(bytes.NewReader(data)), iotest.DataErrReader(bytes.NewReader(data))} {
		c := NewConn(halves{source, io.Discard})
		_, body, _ := c.Read()
		if text, err := DecodeText(body); err != nil || string(text) != long {
			t.Fatalf("query of %d bytes, %v", len(text), err)
		}
		if kind, _, err := c.Read(); kind != CopyData || err != nil {
			t.Fatalf("got %c, %v", kind, err)
		}
		_, body, _ = c.Read()
		var m BindMessage
		if err := m.Decode(body); err != nil || !reflect.DeepEqual(m.Params, sampleBind.Parameters) {
			t.Fatalf("got %q, %v", m.Params, err)
		}
		if m.ParamFormats.Binary(0) || !m.ParamFormats.Binary(1) || !m.ResultFormats.Binary(7) {
			t.Errorf("formats %v and %v misread", m.ParamFormats, m.ResultFormats)
		}
		if cap(c.in) > keptSize {
			t.Errorf("a buffer of %d bytes outlived its message", cap(c.in))
		}
	}
}

func TestLengthsAreCheckedBeforeBodies(t *testing.T) {
	for _, c := range []struct {
		kind   byte
		length uint32
		want   sqlerr.Code
	}{
		{Query, 3, sqlerr.ProtocolViolation},
		{Query, 0xffffffff, sqlerr.ProtocolViolation},
		{Query, MaxMessage + 5, sqlerr.ProgramLimitExceeded},
		{Execute, MaxSmallMessage + 5, sqlerr.ProgramLimitExceeded},
	} {
		if _, _, err := reading(binary.BigEndian.AppendUint32([]byte{c.kind}, c.length)).Read(); !sqlerr.Is(err, c.want) {
			t.Errorf("%c of %d: got %v, want %s", c.kind, c.length, err, c.want)
		}
	}
	c := reading(binary.BigEndian.AppendUint32([]byte{Query}, MaxMessage))
	if _, _, err := c.Read(); !errors.Is(err, ErrGone) || cap(c.in) > batchSize {
		t.Errorf("a length alone took %d bytes: %v", cap(c.in), err)
	}
}

func TestHandEncodingMatchesTheLibrary(t *testing.T) {
	c := reading(nil)
	c.Signal(BindComplete)
	c.RowDescription([]Field{{"a", 1, 2, 3, -1, -1}}, AllBinary)
	c.Begin('D')
	c.Abandon()
	c.Complete("INSERT", 12)
	c.Complete("BEGIN", NoCount)
	c.Report('E', "SCM", []string{"ERROR", "", "a\x00b"})
	c.Ready('T')
	want := encode(&pgproto3.BindComplete{},
		&pgproto3.RowDescription{Fields: []pgproto3.FieldDescription{{Name: []byte("a"), TableOID: 1, TableAttributeNumber: 2,
			DataTypeOID: 3, DataTypeSize: -1, TypeModifier: -1, Format: 1}}},
		&pgproto3.CommandComplete{CommandTag: []byte("INSERT 0 12")}, &pgproto3.CommandComplete{CommandTag: []byte("BEGIN")},
		&pgproto3.ErrorResponse{Severity: "ERROR", Message: `a\0b`}, &pgproto3.ReadyForQuery{TxStatus: 'T'})
	if !bytes.Equal(c.Out, want) {
		t.Errorf("got  %q\nwant %q", c.Out, want)
	}
}

func TestStartupOptions(t *testing.T) {
	got, err := DecodeStartup([]byte("\x00\x03\x00\x02user\x00u\x00a\x001\x00_pq_.x\x00\x00options\x00-c b=2\\ 3 -cc=4  --d-e=5\x00\x00"))
	want := &Startup{Minor: 2, User: "u", Extensions: []string{"_pq_.x"}, Settings: []Parameter{{"b", "2 3"}, {"c", "4"}, {"d_e", "5"}, {"a", "1"}}}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func FuzzFraming(f *testing.F) {
	f.Add(encode(&pgproto3.StartupMessage{ProtocolVersion: 3 << 16, Parameters: map[string]string{"user": "u", "options": "-c a=b"}},
		&pgproto3.Parse{Query: "q", ParameterOIDs: []uint32{1}}, sampleBind, &pgproto3.Describe{ObjectType: 'P'},
		&pgproto3.Execute{}, &pgproto3.CopyData{Data: []byte("d")}, &pgproto3.SASLInitialResponse{AuthMechanism: "m", Data: []byte("d")}))
	f.Fuzz(func(t *testing.T, data []byte) {
		c := reading(data)
		for body, err := c.ReadStartup(); err == nil; _, body, err = c.Read() {
			var bind BindMessage
			if bind.Decode(body) == nil {
				for i := range bind.Params {
					bind.ParamFormats.Binary(i)
				}
			}
			_, startupErr := DecodeStartup(body)
			_, textErr := DecodeText(body)
			_, _, executeErr := DecodeExecute(body)
			_, _, targetErr := DecodeTarget(body)
			for _, err := range []error{startupErr, textErr, executeErr, targetErr, new(ParseMessage).Decode(body), Decode(new(pgproto3.SASLInitialResponse), body)} {
				if sqlerr.Is(err, sqlerr.InternalError) {
					t.Fatalf("an error without a code: %v", err)
				}
			}
		}
		if cap(c.in) > batchSize+3*len(data) {
			t.Fatalf("%d bytes of input took a buffer of %d", len(data), cap(c.in))
		}
	})
}
