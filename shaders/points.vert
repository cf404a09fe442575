// One keyframe's points, quantised in its own frame. Writes the records that shade.frag reads.

layout(location = 0) in vec3 position;
layout(location = 1) in vec2 channels; // intensity; time, plus 128 if cleaning removes the point

uniform mat4 clip_from_point;
uniform vec4 depth_from_point, height_from_point; // planes, giving metres
uniform vec4 level_from_point;                    // with the next: the place on the colour map
uniform vec2 level_from_channels;
uniform vec2 slice;       // the lowest and highest height that shows
uniform float spacing;    // of the points, in pixels at a depth of one metre
uniform vec2 size_limits; // pixels
uniform float ramp_end;
uniform float flat_shade, removed_shade; // 0 for none

flat out vec4 record;

void main()
{
    vec4 point = vec4(position, 1.0);
    float height = dot(height_from_point, point);
    bool shows = height >= slice.x && height <= slice.y;
    gl_Position = shows ? clip_from_point * point : vec4(0.0, 0.0, 2.0, 1.0);
    gl_PointSize = clamp(spacing / max(gl_Position.w, 1e-6), size_limits.x, size_limits.y);

    float removed = step(128.0, channels.y);
    float level = dot(level_from_point, point) +
                  dot(level_from_channels, channels - vec2(0.0, 128.0 * removed));
    float shade = max(mix(1.0, ramp_end, clamp(level, 0.0, 1.0)),
                      flat_shade > 0.0 ? flat_shade : removed * removed_shade);

    float octave = log2(max(dot(depth_from_point, point), 1e-6));
    int code = int(clamp((octave - NEAREST_OCTAVE) / OCTAVES, 0.0, 0.9999) * 16777216.0);
    record = vec4(ivec3(code >> 16, code >> 8, code) & 255, shade) / 255.0;
}
