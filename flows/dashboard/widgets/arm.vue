<template>
  <section class="sa-card sa-arm" :class="{ 'sa-stale': trouble }" aria-label="Arm view">
    <header>
      <h2>Arm</h2>
      <div class="sa-segments" role="toolbar" aria-label="Magnify the deflection">
        <span>Deflection</span>
        <button v-for="factor in [1, 3, 10]" :key="factor" type="button" :aria-pressed="magnification === factor" @click="magnification = factor">
          <span v-text="'×' + factor"></span>
        </button>
      </div>
    </header>
    <div class="sa-canvas sa-live">
      <canvas ref="canvas" role="img" aria-label="The deformed arm"></canvas>
      <dl class="sa-readouts">
        <div><dt>Pivot</dt><dd><output aria-live="off" aria-label="Pivot angle" v-text="angle"></output>°</dd></div>
        <div><dt>Tip deflection</dt><dd><output aria-live="off" v-text="deflection"></output> <small>mm</small></dd></div>
      </dl>
    </div>
    <p v-if="trouble" class="sa-veil" v-text="trouble"></p>
    <footer class="sa-live">
      <div class="sa-scale">
        <div class="sa-bands"><i v-for="colour in bands" :key="colour" :style="{ background: colour }"></i></div>
        <div class="sa-between"><span>0</span><span>von Mises stress</span><span v-text="'≥ ' + stressScale + ' kPa'"></span></div>
      </div>
      <span class="sa-key sa-dashed" style="--colour: var(--sa-text)">Rigid arm</span>
      <span class="sa-key" style="--colour: var(--sa-amber)">Tip trail</span>
    </footer>
  </section>
</template>
