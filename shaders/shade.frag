// Turns the records of the points into a picture, with eye-dome lighting (Boucheny, 2009).
// A record is the logarithm of depth in red, green and blue, and an index to the palette in alpha.

uniform highp sampler2D records;
uniform sampler2D palette;
uniform int reach;    // pixels to the neighbours that cast shade; 0 for no lighting
uniform float relief; // makes up for an eye that stands farther back than the scale suggests

out vec4 colour;

const float STRENGTH = 36.0;
const float DEEPEST_STEP = 0.017; // octaves; keeps a sparse cloud from turning black
const vec3 OCTAVE_FROM_RECORD = OCTAVES * 255.0 / vec3(256.0, 65536.0, 16777216.0);

float step_behind(vec4 own, ivec2 pixel)
{
    vec4 other = texelFetch(records, clamp(pixel, ivec2(0), textureSize(records, 0) - 1), 0);
    float octaves = relief * dot(own.rgb - other.rgb, OCTAVE_FROM_RECORD);
    return sign(other.a) * clamp(octaves, 0.0, DEEPEST_STEP);
}

void main()
{
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec4 record = texelFetch(records, pixel, 0);
    if (record.a == 0.0)
        discard;
    float steps = step_behind(record, pixel + ivec2(reach, 0)) +
                  step_behind(record, pixel - ivec2(reach, 0)) +
                  step_behind(record, pixel + ivec2(0, reach)) +
                  step_behind(record, pixel - ivec2(0, reach));
    vec3 paint = texelFetch(palette, ivec2(record.a * 255.0 + 0.5, 0), 0).rgb;
    colour = vec4(paint * exp2(-STRENGTH * steps), 1.0);
}
