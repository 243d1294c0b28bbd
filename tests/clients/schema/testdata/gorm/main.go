// Command migrate runs GORM's AutoMigrate against the server at a URL, and prints the DDL that GORM sends.
package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"slices"
	"strings"
	"time"

	"gorm.io/driver/postgres"
	"gorm.io/gorm"
	"gorm.io/gorm/logger"
)

type Author struct {
	gorm.Model
	Email  string  `gorm:"size:80;uniqueIndex;not null"`
	Name   string  `gorm:"default:anonymous;comment:as printed"`
	Age    int16   `gorm:"check:age >= 0"`
	Rate   float64 `gorm:"type:numeric(8,2)"`
	Active bool    `gorm:"default:true"`
	Photo  []byte
	Books  []Book `gorm:"constraint:OnDelete:CASCADE"`
}

type Book struct {
	ID       int32
	AuthorID uint   `gorm:"index:by_author,sort:desc"`
	Code     string `gorm:"size:10;unique"`
	Pages    int32
	Issued   time.Time
}

// Edition is Book as a later version of the program has it.
type Edition struct {
	ID     int32
	Code   string `gorm:"size:20;unique"`
	Pages  int64  `gorm:"not null;default:1"`
	Series string `gorm:"index"`
}

func (Edition) TableName() string { return "books" }

// recorder keeps the statements that change the schema.
type recorder struct {
	logger.Interface
	statements []string
}

func (r *recorder) Trace(_ context.Context, _ time.Time, statement func() (string, int64), _ error) {
	sql, _ := statement()
	if verb, _, _ := strings.Cut(sql, " "); slices.Contains([]string{"CREATE", "ALTER", "DROP", "COMMENT"}, verb) {
		r.statements = append(r.statements, sql)
	}
}

// step prints its statements sorted, since GORM's order follows that of a map.
func (r *recorder) step(title string, err error) {
	if err != nil {
		log.Fatalf("%s: %v", title, err)
	}
	fmt.Println("--", title)
	for _, sql := range slices.Sorted(slices.Values(r.statements)) {
		fmt.Println(sql)
	}
	r.statements = nil
}

func main() {
	r := &recorder{Interface: logger.Discard}
	db, err := gorm.Open(postgres.Open(os.Args[1]), &gorm.Config{Logger: r, TranslateError: true})
	r.step("open", err)
	r.step("first", db.AutoMigrate(&Author{}, &Book{}))
	r.step("again", db.AutoMigrate(&Author{}, &Book{}))

	r.step("create", db.Create(&Author{Email: "a@example.org", Books: []Book{{Code: "one", Pages: 10}, {Code: "two", Pages: 20}}}).Error)
	fmt.Println(errors.Is(db.Create(&Author{Email: "a@example.org"}).Error, gorm.ErrDuplicatedKey),
		errors.Is(db.Create(&Book{AuthorID: 99}).Error, gorm.ErrForeignKeyViolated))
	var author Author
	r.step("read", db.Preload("Books").First(&author).Error)
	fmt.Println(author.Name, author.Active, len(author.Books))

	r.step("changed model", db.AutoMigrate(&Edition{}))
	r.step("changed model again", db.AutoMigrate(&Edition{}))
	var editions []Edition
	r.step("read", db.Order("id").Find(&editions).Error)
	fmt.Println(editions)
	r.step("drop", db.Migrator().DropTable(&Author{}, &Book{}))
}
