// One keyframe's points, quantised in its own frame. Writes the layout that shade.frag reads.

layout(location = 0) in vec3 position;

uniform mat4 clip_from_point;
uniform vec4 level_from_point; // a plane: the point's place on the colour map
uniform float spacing;         // of the points, in pixels at a depth of one metre
uniform vec2 size_limits;      // pixels

flat out vec4 record;

void main()
{
    vec4 point = vec4(position, 1.0);
    gl_Position = clip_from_point * point;
    float depth = max(gl_Position.w, 1e-6);
    gl_PointSize = clamp(spacing / depth, size_limits.x, size_limits.y);

    float code = floor(clamp((log2(depth) - NEAREST_OCTAVE) / OCTAVES, 0.0, 1.0) * 65535.0);
    float high = floor(code / 256.0);
    record = vec4(high / 255.0, (code - 256.0 * high) / 255.0, dot(level_from_point, point), 1.0);
}
