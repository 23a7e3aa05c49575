<template>
  <section class="sa-card" :class="{ 'sa-stale': store.trouble }" aria-label="Health">
    <header>
      <h2>Health</h2>
      <span class="sa-aside" :title="store.status?.engine_reason" v-text="origin"></span>
    </header>
    <dl class="sa-rows sa-live">
      <div v-for="row in rows" :key="row.name" :class="'sa-' + row.tone">
        <dt v-text="row.name"></dt>
        <dd><b v-text="row.value"></b> <small v-text="row.note"></small></dd>
        <span v-if="row.share !== undefined" class="sa-meter"><i :style="{ width: Math.min(100 * row.share, 100) + '%' }"></i></span>
      </div>
    </dl>
    <p v-if="problem" class="sa-note sa-warn" v-text="problem"></p>
  </section>
</template>
