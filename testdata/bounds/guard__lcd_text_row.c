/* Places text in the frame buffer of a four-line character display. */
#include <stdio.h>
#include <string.h>

#define LCD_ROWS 4
#define LCD_COLS 20

static char frame[LCD_ROWS][LCD_COLS];

int lcd_print(size_t row, size_t col, const char *text)
{
    size_t len = strlen(text);

    if (row >= LCD_ROWS || col >= LCD_COLS)
        return -1;
    if (len > LCD_COLS - col) {
        fprintf(stderr, "lcd: text cut off after %zu characters\n", LCD_COLS - col);
#ifdef FIXED
        len = LCD_COLS - col;
#endif
    }
    memcpy(&frame[row][col], text, len); /* BUG: bounds */
    return (int)len;
}

void lcd_dump(FILE *out)
{
    for (int row = 0; row < LCD_ROWS; row++)
        fprintf(out, "|%.*s|\n", LCD_COLS, frame[row]);
}

#ifdef DRIVER
int main(void)
{
    lcd_print(0, 0, "Nozzle 210 C");
    lcd_print(3, 8, "Filament ran out");
    return 0;
}
#endif
