// expect: reachable
// entry: inspect_image
// Rows and columns of an input size; the border must be dark and the inside bright.
extern void reach_error(void);

void inspect_image(const unsigned char *pixels, int width, int height) {
    int border = 0, inside = 0;
    if (width > 2048 || height > 2048) return;
    for (int y = 0; y < height; y++) {
        for (int x = 0; x < width; x++) {
            unsigned char value = pixels[y * width + x];
            if (x == 0 || y == 0 || x == width - 1 || y == height - 1) {
                if (value >= 16) return;
                border++;
            } else {
                if (value < 240) return;
                inside++;
            }
        }
    }
    if (border == 1116 && inside == 75684) reach_error();
}
