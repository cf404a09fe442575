// A stroke is a rectangle on the screen, since core OpenGL has no wide lines.

layout(location = 0) in vec3 start;
layout(location = 1) in vec3 end;
layout(location = 2) in vec4 paint;  // red, green, blue, and the width in pixels, each to 255
layout(location = 3) in vec2 corner; // -1 or 1, along and across

uniform mat4 clip_from_stroke;
uniform vec2 half_view; // pixels
uniform float scale;    // device pixels to a pixel

out vec2 place; // pixels from the stroke's middle, along and across
flat out vec2 half_size;
flat out vec3 tint;

const float NEAR = 0.01;

void main()
{
    vec4 a = clip_from_stroke * vec4(start, 1.0);
    vec4 b = clip_from_stroke * vec4(end, 1.0);
    bool behind = max(a.w, b.w) <= NEAR;
    if (!behind && a.w < NEAR)
        a = mix(a, b, (NEAR - a.w) / (b.w - a.w));
    else if (!behind && b.w < NEAR)
        b = mix(b, a, (NEAR - b.w) / (a.w - b.w));

    vec2 from = a.xy / a.w * half_view;
    vec2 to = b.xy / b.w * half_view;
    float span = distance(from, to);
    vec2 along = span > 1e-3 ? (to - from) / span : vec2(1.0, 0.0);
    half_size = 0.5 * vec2(span, paint.a * scale);
    place = corner * (vec2(half_size.x, 0.0) + half_size.y + 1.0);
    tint = paint.rgb / 255.0;

    vec2 pixel = 0.5 * (from + to) + place.x * along + place.y * vec2(-along.y, along.x);
    gl_Position = behind ? vec4(0.0, 0.0, 2.0, 1.0) : vec4(pixel / half_view, 0.0, 1.0);
}
